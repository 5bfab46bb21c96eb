"""`Projection`: the tables of one kokanee projection, and their saved form."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cultus._base.archive import Archive
from cultus._base.arrays import quantiles_of
from cultus._base.errors import interval, one_of
from cultus._base.files import PathLike
from cultus._base.notices import caution, warn
from cultus._base.process import refuse_if_forked
from cultus._base.schema import as_dict
from cultus._engine import VERSION
from cultus._run.workers import AVAILABLE, checked_seed, checked_trials, instruction_set, workers
from cultus.kokanee._capacity import capacity
from cultus.kokanee._job import OUTCOMES, QUANTITIES, Job, Setting, Trials
from cultus.kokanee._parameters import Parameters

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Projection:
    """Made by `cultus.kokanee.project` and `cultus.load`.

    Each table starts with `stocking`, `heritability` and `marine_survival`, in the order given.
    `heritability` is null where each trial drew its own.
    """

    def __init__(
        self,
        job: Job,
        outcomes: Trials,
        version: str,
        instructions: str,
        *,
        threads: int | None = None,
        reruns: Mapping[str, tuple[pl.DataFrame, str]] | None = None,
    ) -> None:
        self._job, self._outcomes, self._threads = job, outcomes, threads
        self._version, self._instructions = version, instructions
        self._reruns = dict(reruns or {})

    @property
    def parameters(self) -> dict[str, Any]:
        """A copy of the keys that were used. A fitted parameter shows its median."""
        return as_dict(self._job.parameters)

    @property
    def seed(self) -> int:
        return self._job.seed

    @property
    def trial_count(self) -> int:
        return self._job.trials

    @property
    def version(self) -> str:
        """The version of Cultus that made the projection."""
        return self._version

    @property
    def instruction_set(self) -> str:
        return self._instructions

    def summary(self, *, level: float = 0.95) -> pl.DataFrame:
        """The last year's returns and vulnerable residents, and the risk that residents are lost.

        They are lost in a trial that ends with fewer than `lost_below` vulnerable.
        """
        refuse_if_forked()
        columns: dict[str, NDArray[np.float64]] = {}
        for index, name in enumerate(OUTCOMES):
            columns |= _quantiles(name, self._outcomes[:, index], level)
        threshold = self._job.parameters.lost_below
        lost = np.array([np.count_nonzero(row < threshold) for row in self._outcomes[:, 1]])
        risk = lost / self.trial_count
        columns["p_residents_lost"] = risk
        columns["p_residents_lost_se"] = np.sqrt(risk * (1 - risk) / self.trial_count)
        table = self._labelled(columns)
        # One trial says nothing of its own error.
        unknown = pl.lit(None, pl.Float64)
        return table.with_columns(p_residents_lost_se=unknown) if self.trial_count == 1 else table

    def trials(self) -> pl.DataFrame:
        """The last year of every trial."""
        refuse_if_forked()
        self._job.require_memory(6 * len(self._outcomes), "Use fewer trials or settings.")
        columns = {name: self._outcomes[:, at].ravel() for at, name in enumerate(OUTCOMES)}
        trial = np.tile(np.arange(self.trial_count), len(self._outcomes))
        return self._labelled({"trial": trial, **columns}).cast({pl.Float32: pl.Float64})

    def trajectories(self, *, quantity: str = "returns", level: float = 0.95) -> pl.DataFrame:
        """The median and a central interval by year, from running the seed again.

        `quantity` is returns, vulnerable, catch, fry, older (residents of ages 1-4), smolts,
        smolt_share or spawner_length (mm at age 3).
        """
        refuse_if_forked()
        interval(level)
        key = json.dumps([one_of("quantity", quantity, QUANTITIES), float(level)])
        if key not in self._reruns:
            self._reruns[key] = self._rerun(quantity, level)
        table, made_by = self._reruns[key]
        if made_by != (original := f"{self.version} on {self.instruction_set}"):
            warn(
                caution(
                    "rerun_differs",
                    f"This table is from a rerun by Cultus {made_by}, but the summary was made by "
                    f"Cultus {original}. The two may not agree exactly.",
                )
            )
        return table.clone()

    def capacity(self, *, level: float = 0.95) -> pl.DataFrame:
        """The carrying capacity of each `stage` and `year`, which follows the zooplankton.

        It is the most autumn fry that any number of eggs makes in a mean year, or the most spring
        yearlings that any number of fry makes. The interval is that of a fit's parameters.
        """
        given, drawn = self._job.parameters, self._job.posterior
        values = given.biology() | ({} if drawn is None else drawn.to_dict())
        by_year = zip(given.projected_years, given.zooplankton_by_year(), strict=True)
        return capacity(values, by_year, level)

    def plot(
        self, ax: "Axes | None" = None, *, quantity: str = "returns", level: float = 0.95
    ) -> "Axes":
        """The last year's `returns` or `vulnerable` residents against stocking.

        There is a median and a band for each heritability and marine survival.
        """
        from cultus.kokanee import _figures

        return _figures.against_stocking(
            self.summary(level=level), self._job.parameters, ax, quantity, level
        )

    def plot_trajectories(
        self,
        ax: "Axes | None" = None,
        *,
        stocking: float | None = None,
        quantity: str = "returns",
        level: float = 0.95,
    ) -> "Axes":
        """A median and a band by year, for each heritability and marine survival.

        `stocking` is one of the projected levels, by default the first. `quantity` is as in
        `trajectories`.
        """
        from cultus.kokanee import _figures

        table = self.trajectories(quantity=quantity, level=level)
        return _figures.by_year(table, self._job.parameters, ax, stocking, quantity, level)

    def save(self, path: PathLike) -> None:
        """Writes one file with the parameters, the seed, the trials and the paths made so far."""
        refuse_if_forked()
        record = {
            "version": self.version,
            "instruction_set": self.instruction_set,
            "seed": self.seed,
            "trials": self.trial_count,
            "parameters": self.parameters,
            "reruns": {key: made_by for key, (_, made_by) in self._reruns.items()},
        }
        columns = {name: self._outcomes[:, at].ravel() for at, name in enumerate(OUTCOMES)}
        tables = {"summary": self.summary(), "trials": pl.DataFrame(columns)}
        tables |= {key: table for key, (table, _) in self._reruns.items()}
        if self._job.posterior is not None:
            tables["posterior"] = self._job.posterior
        Archive("kokanee", record, tables).write(path)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Projection):
            return NotImplemented
        ours, theirs = ((job_of(p), p.version, p.instruction_set) for p in (self, other))
        return ours == theirs and np.array_equal(self._outcomes, other._outcomes)

    def __repr__(self) -> str:
        return (
            f"<Projection of {self._job.parameters.name or 'kokanee'!r}: "
            f"{len(self._outcomes):,} x {self.trial_count:,} trials, seed {self.seed}>"
        )

    def _rerun(self, quantity: str, level: float) -> tuple[pl.DataFrame, str]:
        job, own = self._job, self.instruction_set
        instructions = own if own in AVAILABLE else instruction_set()
        pool = workers(self._threads, instructions)
        parts = [
            _quantiles(quantity, job.paths(pool, setting, quantity), level)
            for setting in job.settings
        ]
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        year = np.tile(job.parameters.projected_years, len(parts))
        return self._labelled({"year": year, **columns}), f"{VERSION} on {instructions}"

    def _labelled(self, columns: Mapping[str, NDArray[Any]]) -> pl.DataFrame:
        """Puts the settings in front of columns that have the same number of rows for each."""
        settings = np.array(self._job.settings, dtype=np.float64)
        rows = len(next(iter(columns.values()))) // len(settings)
        labels = dict(zip(Setting._fields, np.repeat(settings.T, rows, axis=1), strict=True))
        return pl.DataFrame({**labels, **columns}, nan_to_null=True)


def job_of(projection: Projection) -> Job:
    """What lies behind the public class, for the rest of the package."""
    return projection._job  # noqa: SLF001


def from_archive(archive: Archive) -> Projection:
    record, tables = archive.record, archive.tables
    job = Job(
        Parameters.of(record["parameters"]),
        tables.get("posterior"),
        checked_trials(record["trials"]),
        checked_seed(record["seed"]),
    )
    shape = (len(job.settings), job.trials)
    outcomes = np.stack([tables["trials"][n].to_numpy().reshape(shape) for n in OUTCOMES], 1)
    if not np.isfinite(outcomes).all():
        raise ValueError("a trial is missing")
    reruns = {key: (tables[key], made_by) for key, made_by in record["reruns"].items()}
    made_by = str(record["version"]), str(record["instruction_set"])
    return Projection(job, outcomes, *made_by, reruns=reruns)


def _quantiles(name: str, rows: Trials, level: float) -> dict[str, NDArray[np.float64]]:
    values = np.array([quantiles_of(row, [0.5, *interval(level)]) for row in rows])
    return dict(zip((f"{name}_median", f"{name}_lower", f"{name}_upper"), values.T, strict=True))
