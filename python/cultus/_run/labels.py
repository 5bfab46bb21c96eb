"""Measures and limits in words, for the figures and the report alike."""

from cultus._base.numbers import exact, exact_percent
from cultus._model.measures import label_of, unit_of
from cultus._run.ranking import Limit


def measure_name(measure: str) -> str:
    return label_of(measure) + " (fish)" * (unit_of(measure) == "fish")


def is_share(measure: str) -> bool:
    return unit_of(measure) in ("probability", "share", "points")


def bound(limit: Limit, value: str | None = None) -> str:
    """A limit as "at least 90%". One that is not a share needs its `value` in words."""
    if unit_of(limit.measure) == "points":
        value = f"{exact(100 * limit.value)} points"
    return f"at {'least' if limit.sign > 0 else 'most'} {value or exact_percent(limit.value)}"
