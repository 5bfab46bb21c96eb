"""What sets Alaska's review of an escapement goal apart: its options and its notices.

It has no status, benchmarks or projection at fixed rates, which are the Wild Salmon Policy's.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from cultus._base import defaults
from cultus._base.errors import InputError
from cultus._base.notices import Notice, caution, note, warn
from cultus._base.numbers import fish
from cultus._base.text import option, spans
from cultus._stocks.benchmarks import parents_of
from cultus._stocks.concerns import RECENT_CHANGE, recent_changes
from cultus._stocks.fitted import FittedStock
from cultus._stocks.settings import Settings

_UNUSED = {
    **dict.fromkeys(("rates", "years", "target", "lower", "upper", "en_route_mortality")),
    **dict.fromkeys(("groups", "regions", "ties", "covariate_path", "covariate_change")),
    "future": "drift",
    "absolute": True,
    "harvest_rate_sd": defaults.HARVEST_RATE_SD,
}
_OF_STATUS = {"zeros_decide_status", "generation_assumed"}
# The same findings, without their words on status, benchmarks and projections.
_REWORDED: dict[str, dict[str, Any]] = {
    "no_curve": {"title": "No curve could be fitted, so there is no Smsy or yield profile."},
    "no_benchmarks": {"advice": "No yield can be sustained, so the curve gives no goal."},
    "failing_now": {"advice": "The goal is for its average productivity, which it lacks today."},
    "marginal_productivity": {"advice": "A goal from such a curve can be far too low."},
    "scaled_counts": {"advice": f"Set {option('unit')}."},
    "smsy_beyond_counts": {"advice": "The goal rests on the curve's shape, and not on counts."},
    "benchmarks_below_counts": {
        "title": "Smsy lies far below every escapement that was fitted.",
        "detail": "",
        "advice": "No count shows how the stock does at that size, so no goal is suggested.",
    },
    "borderline_cycle": {"advice": f"That decides its model. Set {option('cyclic')} to settle it."},
    "dominant_line_misfit": {"advice": "The other lines pull it away, so its goal is rough."},
    "counts_end_early": {"advice": "The review is not of today's stock."},
    "hopeful_hindcast": {"advice": "Its yields may be too high."},
}
_GOALS_ONLY = note(
    "benchmarks_unused",
    "A goal review takes only the goals from the table of benchmarks, and not its other columns.",
)
_RECENT = replace(
    RECENT_CHANGE,
    advice="The yields here are those of the whole record. To see Smsy at today's productivity, "
    f"set {option('model')} to ricker_drift.",
)
_FAR_ABOVE = 1.25
_UNTESTED = caution(
    "escapements_beyond_curve",
    title="Recent escapements are well above any whose returns are in.",
    advice="Their returns could move Smsy and the goal.",
)


def review_options(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `assess`, with Alaska's curve unless another was named."""
    for name, default in _UNUSED.items():
        if given.get(name) is not None and (default is None or given[name] != default):
            raise InputError(
                f"{name}: has no use in Alaska's goal review, which has no status, benchmarks or "
                f"projection. Leave it out, or leave out {option('policy')}."
            )
    return given | {"curve": "mean"} if given["curve"] is defaults.CURVE else given


def goals_only(settings: list[Settings]) -> list[Settings]:
    if any(own.benchmarks or own.target for own in settings):
        warn(_GOALS_ONLY)
    return [replace(own, benchmarks=None, target=None) for own in settings]


def in_review(notices: Iterable[Notice]) -> list[Notice]:
    kept = (own for own in notices if own.code not in _OF_STATUS)
    return [replace(own, **_REWORDED.get(own.code, {})) for own in kept]


def about_recent_broods(stock: FittedStock) -> Iterator[Notice]:
    """What the curve does not yet show: a change in productivity, or much larger escapements."""
    if not (found := stock.reference):
        return
    for _, _, account in () if found.model.drifts else recent_changes(found):
        yield _RECENT.about(stock.stock, account)
    most, last = parents_of(found).max(), found.curves[0].part.years[-1]
    if years := [y for y, n in stock.spawners.items() if y > last and n > _FAR_ABOVE * most]:
        text = f"They are those of {spans(years)}. The most that was fitted is {fish(most)}."
        yield _UNTESTED.about(stock.stock, text)
