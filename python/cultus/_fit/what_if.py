"""The arguments that suppose a future for a covariate, checked."""

from collections.abc import Collection, Mapping
from typing import TypeAlias

from cultus._base.errors import InputError, number, one_of, whole_number
from cultus._base.notices import Notice, caution
from cultus._base.text import option
from cultus._fit.covariates import WhatIf
from cultus._fit.posterior import Posterior
from cultus._tables.limits import FIRST_YEAR, LAST_YEAR
from cultus._tables.sources import Source
from cultus._tables.yearly import LARGEST, yearly_values

CovariatePath: TypeAlias = "Mapping[str, float | Mapping[int, float]] | Source | None"
_OUTSIDE = caution(
    "covariate_out_of_range",
    title="The future that is supposed lies outside the years that were fitted.",
    advice="No count shows what happens there, and the effect is carried on in a straight line.",
)


def what_if_of(path: CovariatePath, change: object, names: Collection[str]) -> WhatIf | None:
    """`names` are those of the covariates that are fitted."""
    if path is None and change is None:
        return None
    if not names:
        field = "covariate_change" if path is None else "covariate_path"
        raise InputError(f"{field}: no covariate is fitted. Name one with {option('covariates')}.")
    if not isinstance(path, Mapping | None):
        by_stock = yearly_values("covariate_path", path, names, needs_all=False)
        if list(by_stock) != [None]:
            raise InputError(
                "covariate_path: is one future for all stocks. Remove its stock column."
            )
        path = by_stock[None]
    if not isinstance(change, Mapping | None):
        raise InputError(f"covariate_change: {change!r:.60} must be like {{'sst': 1}}.")
    paths = {one_of("covariate_path", n, names): _path(n, own) for n, own in (path or {}).items()}
    changes = {
        one_of("covariate_change", name, names): _value(f"covariate_change.{name}", own)
        for name, own in (change or {}).items()
    }
    if both := paths.keys() & changes:
        raise InputError(f"covariate_change: {min(both)!r} has a covariate_path too. Keep one.")
    return WhatIf(paths, changes) if paths or changes else None


def about_what_if(found: Posterior, what_if: WhatIf | None) -> list[Notice]:
    notices = []
    for term in (term for curve in found.curves for term in curve.part.terms if what_if):
        assert what_if
        values = list(what_if.supposed(term.covariate).values())
        if term.name in what_if.paths and not values:
            raise InputError(
                f"covariate_path: {term.name!r} was measured up to {max(term.covariate.values)}, "
                "and its path has no later year. Give the years to come."
            )
        values += [term.mean + what_if.changes[term.name]] if term.name in what_if.changes else []
        if outside := [own for own in values if not term.lowest <= own <= term.highest]:
            farthest = max(outside, key=lambda own: abs(own - term.mean))
            text = (
                f"{term.name} reaches {farthest:.3g}, and was fitted from {term.lowest:.3g} to "
                f"{term.highest:.3g}."
            )
            notices.append(_OUTSIDE.about(found.stock, text))
    return notices


def _path(name: str, given: object) -> float | dict[int, float]:
    field = f"covariate_path.{name}"
    if not isinstance(given, Mapping):
        return _value(field, given)
    dated = {int(y) if isinstance(y, str) and y.isdecimal() else y: x for y, x in given.items()}
    return {
        whole_number(f"{field}, year", year, FIRST_YEAR, LAST_YEAR + 200): _value(field, value)
        for year, value in dated.items()
    }


def _value(field: str, value: object) -> float:
    return number(field, value, -LARGEST, LARGEST)
