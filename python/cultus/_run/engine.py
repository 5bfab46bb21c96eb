"""A scenario loaded into the engine, and how its trials are shared among the cases."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from cultus import _engine
from cultus._base import limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._model import uncertainty
from cultus._model.layout import stocks_of
from cultus._model.scenario import Scenario, cases_of
from cultus._model.stock import stages_of
from cultus._run.actions import EngineAction
from cultus._run.model import engine_input
from cultus._run.outcomes import measures_input, series
from cultus._run.workers import checked_threads, instruction_set, workers

TrialRange = tuple[int, int, int]
"""The seed, the first trial, and how many."""


@lru_cache(maxsize=16)
def allocate(beliefs: tuple[float, ...], trials: int) -> tuple[int, ...]:
    """Trials for each case, in proportion to belief. Any case that is believed gets one."""
    believed = np.array(beliefs) > 0
    if trials < believed.sum():
        raise InputError(
            f"trials: {trials} cannot cover the {believed.sum()} combinations of hypotheses. "
            "Raise it."
        )
    edges = np.round(np.cumsum([0, *beliefs]) / sum(beliefs) * trials).astype(int)
    counts = np.diff(edges)
    for case in np.flatnonzero(believed & (counts == 0)):
        counts[counts.argmax()] -= 1
        counts[case] = 1
    return tuple(counts.tolist())


class Engine:
    def __init__(
        self,
        scenario: Scenario,
        threads: int | None,
        instructions: str | None = None,
        by_stock: bool = False,
        lean: bool = False,
        in_pairs: bool = True,
    ) -> None:
        """With `by_stock`, the outcomes include each stock's own measures.

        With `lean`, they lack every measure of a recorded series, which saves a fifth of the time.
        Trials are in antithetic pairs, unless it is to run again a saved result that had none.
        """
        self.scenario, self.in_pairs = scenario, in_pairs
        self.threads = checked_threads(threads)
        self.instruction_set = instructions or instruction_set()
        self.beliefs = tuple(uncertainty.beliefs(scenario.uncertainties))
        limits.require_memory(
            # A state is held as Python floats, as JSON and in the engine.
            400 * sum(_states(case) for case in cases_of(scenario)),
            "The posterior states of all stocks and hypotheses",
            "Use a coarser grid, or fewer draws.",
        )
        wanted = [] if lean else measures_input(scenario, by_stock)
        self.models = [engine_input(case, wanted, in_pairs) for case in cases_of(scenario)]
        self.simulators = [_engine.Simulator(self.workers, model) for model in self.models]
        self.outcomes = tuple(self.simulators[0].outcomes)

    @property
    def workers(self) -> _engine.Workers:
        return workers(self.threads, self.instruction_set)

    def ranges(self, seed: int, trials: int) -> Iterator[tuple[int, TrialRange]]:
        """Each case that has trials, with the trials that are its own."""
        first = 0
        for case, count in enumerate(allocate(self.beliefs, trials)):
            if count:
                yield case, (seed, first, count)
            first += count

    def trials(self, seed: int, trials: int, actions: list[EngineAction]) -> Floats:
        """Outcomes by action, outcome and trial."""
        ranges, json = self.ranges(seed, trials), to_json(actions)
        parts = [self.simulators[case].trials(self.workers, own, json) for case, own in ranges]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)

    def paths(
        self, seed: int, trials: int, action: EngineAction, stock: str, quantity: str
    ) -> NDArray[np.float32]:
        """One action's series by year and trial."""
        return np.asarray(self.paths_of(seed, trials, action, [stock], quantity)[0])

    def paths_of(
        self, seed: int, trials: int, action: EngineAction, stocks: Sequence[str], quantity: str
    ) -> NDArray[np.float32]:
        """The same by stock, from one run."""
        limits.require_memory(
            10 * trials * self.scenario.years * len(stocks),
            f"The paths of {trials:,} trials",
            "Use fewer trials.",
        )
        wanted = to_json([series(self.scenario, stock, quantity) for stock in stocks])
        parts = [
            self.simulators[case].paths(self.workers, own, to_json(action), wanted)
            for case, own in self.ranges(seed, trials)
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)


def _states(case: Scenario) -> int:
    stages = (stage for stock in stocks_of(case).values() for stage in stages_of(stock).values())
    return sum(stage.size for stage in stages)
