"""Saves a sweep's totals as it goes, so that a stopped sweep goes on from where it was."""

import time
from typing import Self

import polars as pl

from cultus._base.archive import Archive, reading
from cultus._base.errors import InputError
from cultus._base.files import PathLike, as_path
from cultus._base.notices import serious, warn
from cultus._run.engine import Engine
from cultus._run.tasks import Totals
from cultus._run.workers import AVAILABLE

_SECONDS_BETWEEN = 1.0
_SECONDS_AFTER_FAILURE = 60.0


def saved_trials(path: PathLike, job: str) -> int | None:
    if not as_path(path).exists():
        return None
    with reading(as_path(path), ["checkpoint"]) as archive:
        _require_job(archive, job)
        return int(archive.record["trials"])


def _require_job(archive: Archive, job: str) -> None:
    if archive.record["job"] != job:
        raise InputError(
            "is the checkpoint of a different job: its scenario, rules, trials, precision, seed "
            "or version differ. Name another file, or delete this one."
        )


class Checkpoint:
    def __init__(
        self, path: PathLike, job: str, trials: int, engine: Engine, totals: Totals
    ) -> None:
        self._path, self._job, self._engine, self._totals = as_path(path), job, engine, totals
        self._trials, self._due = trials, 0.0

    def __enter__(self) -> Self:
        if self._path.exists():
            self._resume()
        else:
            # A path that cannot be written should fail now, not an hour in.
            self._save()
        return self

    def __exit__(self, *_: object) -> None:
        if self._totals.consistent:
            self._try_to_save()

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self._try_to_save()

    def _try_to_save(self) -> None:
        """The sweep itself is worth more than its checkpoint."""
        try:
            self._save()
        except InputError as error:
            warn(
                serious(
                    "checkpoint_behind",
                    f"{error} The sweep goes on, but the checkpoint is behind it.",
                )
            )
            self._due = time.monotonic() + _SECONDS_AFTER_FAILURE

    def _resume(self) -> None:
        totals = self._totals
        with reading(self._path, ["checkpoint"]) as archive:
            _require_job(archive, self._job)
            if archive.record.get("trials", self._trials) != self._trials:
                # It holds a shorter run of this job, which was not precise enough.
                return
            totals.sums[...] = archive.tables["sums"]["sum"].to_numpy().reshape(totals.sums.shape)
            totals.tasks = int(archive.record["tasks"])
            totals.instruction_sets = set(archive.record["instruction_sets"])
            if (wanted := archive.record["instruction_set"]) in AVAILABLE:
                self._engine.instruction_set = wanted

    def _save(self) -> None:
        start, totals = time.monotonic(), self._totals
        record = {
            "job": self._job,
            "trials": self._trials,
            "tasks": totals.tasks,
            "instruction_set": self._engine.instruction_set,
            "instruction_sets": sorted(totals.instruction_sets),
        }
        tables = {"sums": pl.DataFrame({"sum": totals.sums.ravel()})}
        Archive("checkpoint", record, tables).write(self._path)
        # However large the sweep, saving takes at most a twentieth of its time.
        self._due = time.monotonic() + max(_SECONDS_BETWEEN, 20 * (time.monotonic() - start))
