"""Cuts a sweep into tasks and adds them up in a fixed order, wherever they were run."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from pydantic_core import to_json

from cultus._base import limits
from cultus._base.arrays import Floats
from cultus._base.files import PathLike
from cultus._base.notices import caution, warn
from cultus._base.progress import Progress
from cultus._engine import VERSION
from cultus._run.actions import EngineAction
from cultus._run.engine import Engine, allocate
from cultus._run.tallies import Tallies
from cultus._run.tasks import Output, Task, Totals

if TYPE_CHECKING:
    from cultus._run.cluster import ExecutorLike

# Trials that the engine sums in one call. Changing it changes the last bits of every mean.
SPAN = 65_536
# Each task draws its own noise, so fewer actions than this would waste much of its time.
_FEWEST_ACTIONS = 8
_MOST_ACTIONS = 512


class Kept(NamedTuple):
    """Room for every trial of one outcome, which a sweep fills as it runs here."""

    outcome: str
    values: Floats
    """By action and trial."""


@dataclass(frozen=True)
class Sweep:
    engine: Engine
    actions: list[EngineAction]
    seed: int
    trials: int
    baseline: EngineAction | None = None
    """With one, the tallies are of each trial's difference from it."""
    precision: float | None = None
    """With one, this is one of the ever longer runs of a job, which share a checkpoint."""
    kept: Kept | None = None

    @property
    def work(self) -> int:
        return self.trials * len(self.actions)

    def run(
        self,
        progress: Progress | None = None,
        executor: "ExecutorLike | None" = None,
        checkpoint: PathLike | None = None,
    ) -> tuple[Tallies, str]:
        """Gives the tallies, and the instruction sets that made them."""
        engine, progress = self.engine, progress or Progress("", 0, wanted=False)
        counts = allocate(engine.beliefs, self.trials)
        shape = (len(counts), len(self.actions), len(engine.outcomes), 2)
        limits.require_memory(
            40 * math.prod(shape), "The tallies", "Use fewer rules or hypotheses."
        )
        totals = Totals(np.zeros(shape))
        share = _MOST_ACTIONS if executor is None and checkpoint is None else self._share()
        tasks = self._tasks(share)
        with ExitStack() as stack:
            saver = None
            if checkpoint is not None:
                from cultus._run.checkpoint import Checkpoint

                saver = stack.enter_context(
                    Checkpoint(checkpoint, self._fingerprint(), self.trials, engine, totals)
                )
                progress.advance(sum(task.work for task in islice(tasks, totals.tasks)))
            if executor is None:
                outputs = self._run_here(tasks, progress)
            else:
                from cultus._run.cluster import run_on

                outputs = stack.enter_context(
                    closing(run_on(executor, engine, self.actions, self._baseline_json(), tasks))
                )
            for task, sums, instructions in outputs:
                totals.add(task, sums, instructions)
                progress.advance(task.work)
                if saver:
                    saver.save_if_due()
        used = totals.instruction_sets
        if used != {engine.instruction_set}:
            warn(
                caution(
                    "other_instruction_set",
                    f"This sweep was to run on {engine.instruction_set}, but a worker or an "
                    f"earlier part used {' and '.join(sorted(used - {engine.instruction_set}))}. "
                    "The result is as valid, but may differ in its last digits from a run on one "
                    "instruction set.",
                )
            )
        tallies = Tallies(engine.outcomes, totals.sums, counts, engine.in_pairs)
        return tallies, "+".join(sorted(used))

    def trials_saved_in(self, checkpoint: PathLike | None) -> int | None:
        """Those of the run that this job had reached."""
        if checkpoint is None:
            return None
        from cultus._run.checkpoint import saved_trials

        return saved_trials(checkpoint, self._fingerprint())

    def _baseline_json(self) -> bytes | None:
        return None if self.baseline is None else to_json(self.baseline)

    def _fingerprint(self) -> str:
        """Tells this job from any other, for a checkpoint."""
        size = (self.precision,) if self.precision else (self.trials, self._share())
        job = (VERSION, self.seed, *size, self.engine.beliefs, self.engine.models)
        return hashlib.sha256(repr(job).encode() + to_json(self.actions)).hexdigest()

    def _share(self) -> int:
        """Actions in a task that is sent away or saved: enough tasks to share out, none long."""
        share = min(len(self.actions) // 64, 64 * SPAN // min(self.trials, SPAN), _MOST_ACTIONS)
        return max(_FEWEST_ACTIONS, share)

    def _tasks(self, share: int) -> Iterator[Task]:
        for case, (seed, first, count) in self.engine.ranges(self.seed, self.trials):
            for start in range(0, count, SPAN):
                trials = (seed, first + start, min(SPAN, count - start))
                for action in range(0, len(self.actions), share):
                    yield Task(case, trials, slice(action, min(action + share, len(self.actions))))

    def _run_here(self, tasks: Iterable[Task], progress: Progress) -> Iterator[Output]:
        engine, baseline = self.engine, self._baseline_json()
        for task in tasks:
            case, trials, rows = task
            actions = self.actions[rows]

            def report(finished: int, width: int = len(actions)) -> None:
                progress.show(finished * width)

            simulator, json = engine.simulators[case], to_json(actions)
            if kept := self.kept:
                (_, first, count), outcome = trials, engine.outcomes.index(kept.outcome)
                part, kept.values[rows, first : first + count] = simulator.tally_keeping(
                    engine.workers, trials, json, outcome, report
                )
            else:
                part = simulator.tally(engine.workers, trials, json, baseline, report)
            yield task, part, engine.instruction_set
