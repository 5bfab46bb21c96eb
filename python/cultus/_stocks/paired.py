"""The lists of a scenario whose draws pair with its curve's."""

from typing import Any

import numpy as np

from cultus._base.arrays import Floats
from cultus._fit.curve import spaced
from cultus._fit.states import States
from cultus._stocks.start import Start
from cultus._tables.limits import MAX_COUNT

KEPT_DRAWS = 1_000
_EXACT_POWERS = 22
_POWERS = np.array([float(10**power) for power in range(_EXACT_POWERS + 1)])


def rounded(draws: Floats) -> list[float]:
    """To six figures. Powers of ten up to the 22nd are exact, so the decimals come out short."""
    with np.errstate(divide="ignore"):
        places = 5 - np.floor(np.log10(np.abs(draws)))
    if not (np.abs(places[np.not_equal(draws, 0)]) <= _EXACT_POWERS).all():
        return [float(f"{draw:.6g}") for draw in draws]
    up, down = (_POWERS[own.clip(0, _EXACT_POWERS).astype(int)] for own in (places, -places))
    found: list[float] = (np.rint(draws * up / down) * down / up).tolist()
    return found


def start(states: States, start: Start, stock: str) -> dict[str, Any]:
    """A stock's `start_draws`, and their medians as its `spawners` and `counted_recruits`."""
    runs, last = states.runs, start.last_given(stock)
    drawn = dict(zip(runs.years.tolist(), states.spawners, strict=True))
    spawners = [
        kept(drawn.get(year, np.full(states.spawners.shape[1], fish)))
        for year, fish in enumerate(start.spawners[stock], start.first_year)
    ]
    # An age that only the user gives must not add the curve's fish to a brood that is whole.
    absent = {str(age): 0.0 for age in start.ages[stock]}
    recruits = {
        str(brood): {str(age): kept(own) for age, own in zip(runs.ages, fish, strict=True)}
        for brood, fish in zip(runs.broods.tolist(), states.fish, strict=True)
        if last - max(*runs.ages, *start.ages[stock]) < brood <= last
    }
    counted = {
        brood: absent | {age: _median(own) for age, own in by_age.items()}
        for brood, by_age in recruits.items()
    }
    return {
        "spawners": list(map(_median, spawners)),
        "counted_recruits": counted or None,
        "start_draws": {"spawners": spawners, "recruits": recruits or None},
    }


def kept(fish: Floats) -> list[float]:
    return rounded(fish[spaced(len(fish), min(len(fish), KEPT_DRAWS))].clip(max=MAX_COUNT))


def _median(fish: list[float]) -> float:
    return rounded(np.median([fish], axis=1))[0]
