"""The adjusted Petersen estimate, with the three checks for bias of Amos and others (2006)."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from cultus._base.errors import InputError, interval, number, proportion, whole_number
from cultus._base.notices import serious, warn

Pairs = Mapping[str, tuple[int, int]]
_Check = tuple[str, str, float, float | None, bool | None]
_MOST_FISH = 10**12
_SIGNIFICANCE = 0.05
_CHECKS = {
    "check": pl.String,
    "group": pl.String,
    "value": pl.Float64,
    "p_value": pl.Float64,
    "concern": pl.Boolean,
}


@dataclass(frozen=True, eq=False)
class Petersen:
    """Made by `petersen`."""

    estimate: float
    lower: float
    upper: float
    """Infinite when no fish was recaptured."""
    level: float
    checks: pl.DataFrame
    """For each check and group: its value, any test's p-value, and whether it is a concern."""


def petersen(
    *,
    marked: int,
    caught: int,
    recaptured: int,
    tag_loss: float = 0.0,
    level: float = 0.95,
    by_gear: Pairs | None = None,
    at_release_site: Pairs | None = None,
    marked_lengths: Iterable[float] | None = None,
    recaptured_lengths: Iterable[float] | None = None,
) -> Petersen:
    """Estimates abundance as (M + 1)(C + 1) / (R + 1), with exact Poisson limits on R.

    Args:
        tag_loss: The share of the marked fish that lost their tags.
        by_gear: For each gear, (tagged, caught). Gears should find tags equally often.
        at_release_site: For each group, (recaptured where tagged, recaptured). Fish should mix.
        marked_lengths, recaptured_lengths: The two should have one distribution.
    """
    from scipy.special import gammaincinv

    marked = whole_number("marked", marked, 1, _MOST_FISH)
    caught = whole_number("caught", caught, 1, _MOST_FISH)
    recaptured = whole_number("recaptured", recaptured, 0, _MOST_FISH)
    tagged = round(marked * (1 - proportion("tag_loss", tag_loss)))
    if tagged == 0:
        raise InputError(f"tag_loss: {tag_loss} leaves no tags to find. Give a smaller share.")
    if recaptured > caught:
        raise InputError(f"recaptured: {recaptured:,} is more than the {caught:,} caught.")
    if recaptured > tagged:
        raise InputError(
            f"recaptured: {recaptured:,} is more than the {tagged:,} marked that kept tags."
        )
    low, high = interval(level)
    rows = [
        *_gears(by_gear),
        *_mixing(at_release_site),
        *_lengths(marked_lengths, recaptured_lengths),
    ]
    product = (tagged + 1) * (caught + 1)
    if recaptured:
        upper = product / (float(gammaincinv(recaptured, low)) + 1)
    else:
        upper = math.inf
        warn(
            serious(
                "no_recaptures",
                "With no recaptures there is no upper limit. Only the lower limit means anything.",
            )
        )
    handled = float(tagged + caught - recaptured)
    return Petersen(
        estimate=product / (recaptured + 1),
        lower=max(handled, product / (float(gammaincinv(recaptured + 1, high)) + 1)),
        upper=upper,
        level=level,
        checks=pl.DataFrame(rows, schema=_CHECKS, orient="row"),
    )


def _pairs(field: str, pairs: Pairs | None) -> dict[str, tuple[int, int]]:
    if not isinstance(pairs, Mapping | None):
        raise InputError(
            f"{field}: must be a dict of (part, whole), such as {{'derby': (15, 497)}}."
        )
    checked = {}
    for group, pair in (pairs or {}).items():
        if np.shape(pair) != (2,):
            raise InputError(f"{field}.{group}: {pair!r} must be two counts, a part and its whole.")
        whole = whole_number(f"{field}.{group}", pair[1], 1, _MOST_FISH)
        checked[str(group)] = (whole_number(f"{field}.{group}", pair[0], 0, whole), whole)
    return checked


def _gears(by_gear: Pairs | None) -> list[_Check]:
    pairs = _pairs("by_gear", by_gear)
    table = np.array([(part, whole - part) for part, whole in pairs.values()])
    p_value = None
    if len(pairs) > 1:
        from scipy import stats

        test = stats.fisher_exact if len(pairs) == 2 else stats.chi2_contingency
        p_value = float(test(table).pvalue) if table.sum(axis=0).all() else 1.0
    concern = None if p_value is None else p_value < _SIGNIFICANCE
    return [
        ("tag_incidence", gear, part / whole, p_value, concern)
        for gear, (part, whole) in pairs.items()
    ]


def _mixing(at_release_site: Pairs | None) -> list[_Check]:
    """No test is possible without the effort at each site, so a majority is the concern."""
    pairs = _pairs("at_release_site", at_release_site).items()
    return [
        ("at_release_site", group, part / whole, None, part / whole > 0.5)
        for group, (part, whole) in pairs
    ]


def _lengths(marked: Iterable[float] | None, recaptured: Iterable[float] | None) -> list[_Check]:
    if marked is None and recaptured is None:
        return []
    from scipy import stats

    samples = []
    for field, lengths in (("marked_lengths", marked), ("recaptured_lengths", recaptured)):
        samples.append([number(field, x) for x in lengths] if isinstance(lengths, Iterable) else [])
        if not samples[-1]:
            raise InputError(f"{field}: is missing. The check needs both lists of lengths.")
    test = stats.ks_2samp(*samples)
    p_value = float(test.pvalue)
    return [
        (
            "lengths",
            "marked against recaptured",
            float(test.statistic),
            p_value,
            p_value < _SIGNIFICANCE,
        )
    ]
