"""How many trials it takes to bring every probability's standard error down to a given one.

The count follows from the sums of a pilot run, so it is as repeatable as they are. Each run
starts afresh: where there are hypotheses, the total decides which trials are whose.
"""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

from cultus._base import defaults, limits
from cultus._base.errors import InputError, number
from cultus._model.measures import measures
from cultus._model.scenario import Scenario, cases_of
from cultus._run.record import Record

T = TypeVar("T")

# Below this, a probability of a half would be over the limit of trials.
_FINEST = 2e-5
_FEWEST_TRIALS = 1_000
_FEWEST_FOR_A_CASE = 30
# What never happened has an error of 0. In 4 / precision trials, its chance is under `precision`
# with 98% confidence.
_UNSEEN = 4
# Standard errors kept in hand on a pilot's variance, so that a third run is rare.
_CAUTION = 2.5


def checked_precision(precision: float | None, trials: int, scenario: Scenario) -> float | None:
    if precision is None:
        return None
    if trials != defaults.TRIALS:
        raise InputError("precision: takes the place of trials. Give one or the other.")
    if not _probabilities(scenario):
        raise InputError(
            "precision: is that of the objectives' probabilities, and the scenario has no "
            "objective. Give trials."
        )
    return number("precision", precision, _FINEST, 0.1)


def pilot_trials(precision: float, scenarios: Iterable[Scenario]) -> int:
    cases = max(len(cases_of(scenario)) for scenario in scenarios)
    return _rounded_up(max(_FEWEST_TRIALS, _UNSEEN / precision, _FEWEST_FOR_A_CASE * cases))


def until_precise(
    precision: float, trials: int, run: Callable[[int], tuple[T, Iterable[Record]]]
) -> T:
    """Calls `run` with more trials each time, until the records that it gives are precise."""
    while True:
        answer, records = run(trials)
        errors = (own.estimates[p][1] for own in records for p in _probabilities(own.scenario))
        if (error := max((own.max() for own in errors), default=0)) <= precision:
            return answer
        if trials == limits.TRIALS:
            raise InputError(f"precision: {trials:,} trials reach only {error:.2g}. Ask for less.")
        variance = trials * error**2
        # That of a variance from pairs whose means are about a half from the whole mean, or at it.
        doubt = math.sqrt(max(variance * (1 - 2 * variance), 0) / trials)
        trials = max(trials_for(variance + _CAUTION * doubt, precision), _rounded_up(1.02 * trials))


def trials_for(variance: float, precision: float) -> int:
    """From the variance that one trial adds."""
    return _rounded_up(max(variance / precision**2, _FEWEST_TRIALS))


def _probabilities(scenario: Scenario) -> list[str]:
    return [
        name for name, own in measures(scenario).items() if own.unit in ("probability", "points")
    ]


def _rounded_up(trials: float) -> int:
    """To two figures."""
    step = 10 ** (len(str(int(trials))) - 2)
    return min(math.ceil(round(trials) / step) * int(step), limits.TRIALS)
