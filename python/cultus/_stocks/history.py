"""What is on record for each stock of a file, whether by brood or by calendar year."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from cultus._base.errors import InputError
from cultus._base.notices import Notice, caution, collecting, serious, tell
from cultus._base.process import refuse_if_forked
from cultus._base.text import option, printable, spans
from cultus._fit.counts import ByYear, Counts, counts_in, is_tidy
from cultus._fit.covariates import Covariate
from cultus._fit.leaving_out import left_out
from cultus._fit.models import Plan
from cultus._stocks.covariates import Covariates, covariates_asked, measured
from cultus._stocks.rapid_status import FEWEST_OF_A_LINE, years_with_runs
from cultus._stocks.start import ages_of
from cultus._tables import broods_from_runs, is_run_table, match_stock, read_by_kind
from cultus._tables.limits import LAST_YEAR
from cultus._tables.reader import notices_of
from cultus._tables.sources import Source

OF_THE_COUNTS = ("female_share", "exclude", "first_year", "covariates", "covariate_file")
"""The arguments that commands pass on to `histories`."""
# A year's run is known once the ages that make up this share of the returns are in.
_RETURNED = 0.95
_MOST_SHORTFALLS = 0.2
_FEWEST_WHOLE_FISH = 100
_FEWEST_TO_JUDGE = 10
_TIMES_THE_REST = 4
_TIMES_ITS_RUN = 3
_MOST_EXCESSES = 0.1
_FLAGGED = caution(
    "broods_flagged",
    title="Broods that the file flags as excluded are left out of the fit.",
    advice=f"To keep them, set the flags aside with {option('ignore_column')}.",
)
_ALL_WILD = serious(
    "origin_unknown",
    title="The file gives wild spawners for other stocks only, so these are taken as all wild.",
)


@dataclass(frozen=True)
class History:
    whole: Counts
    """By brood, with those that are excluded. A run table's are rebuilt from it."""
    rows: pl.DataFrame | None = None
    """The tidy table, of either kind. A fit that an earlier version saved has none."""
    excluded: tuple[int, ...] = ()
    notices: tuple[Notice, ...] = ()
    """The reader's."""
    about_rebuilding: tuple[Notice, ...] = ()
    flagged: frozenset[int] = frozenset()
    """The excluded broods that only the file flags. They leave the fit, but not the status."""

    @classmethod
    def of(
        cls,
        rows: pl.DataFrame,
        smolt_shift: int | None = None,
        female_share: float | None = None,
        excluded: tuple[int, ...] = (),
        notices: Iterable[Notice] = (),
    ) -> Self:
        with collecting() as rebuilding:
            broods = broods_from_runs(rows) if is_run_table(rows) else rows
        counts = counts_in(broods, smolt_shift, female_share)
        own = tuple(notice for notice in notices if notice.stock in ("", counts.stock))
        flags = broods.filter("excluded")["brood_year"] if "excluded" in broods else ()
        if flagged := frozenset(flags):
            own += (_FLAGGED.about(counts.stock, f"They are those of {spans(flagged)}."),)
        if "wild_spawners" in rows and rows["wild_spawners"].is_null().all():
            own += (_ALL_WILD.about(counts.stock),)
        every = tuple(sorted({*excluded, *flagged}))
        return cls(
            counts, rows, every, own, tuple(rebuilding.notices), flagged.difference(excluded)
        )

    @classmethod
    def behind(cls, plan: Plan) -> Self:
        """That of a fit."""
        counts = plan.counts
        if plan.rows is None:
            return cls(counts)
        share = None if counts.female_share_is_assumed else counts.female_share
        history = cls.of(plan.rows, counts.smolt_shift, share).with_covariates(counts.covariates)
        return history.without(set(plan.excluded) - history.flagged)

    def with_covariates(
        self, covariates: tuple[Covariate, ...], notices: Iterable[Notice] = ()
    ) -> Self:
        whole = replace(self.whole, covariates=covariates)
        return replace(self, whole=whole, notices=(*self.notices, *notices))

    def label(self, name: str) -> str:
        """The stock's `species` or `region`, where the table gives it."""
        if self.rows is None or name not in self.rows:
            return ""
        return printable(str(next(iter(self.rows[name].drop_nulls()), ""))).strip()

    def without(self, years: Iterable[int]) -> Self:
        more = set(years)
        excluded = tuple(sorted({*self.excluded, *more}))
        return replace(self, excluded=excluded, flagged=self.flagged - more)

    @property
    def stock(self) -> str:
        return self.whole.stock

    @property
    def runs(self) -> pl.DataFrame | None:
        return self.rows if self.rows is not None and is_run_table(self.rows) else None

    @cached_property
    def counts(self) -> Counts:
        """What a fit is given. An excluded brood keeps its spawners, unless they are in doubt."""
        counts = self.whole.without(self.excluded)
        spawners = {y: fish for y, fish in counts.fish["spawners"].items() if y not in self.dropped}
        counts = replace(counts, fish=counts.fish | {"spawners": spawners})
        return replace(counts, failed=_failed_broods(counts))

    @cached_property
    def dropped(self) -> set[int]:
        """The excluded years whose spawners are taken as not counted."""
        if not self.excluded:
            return set()
        zeros = (year for year, fish in self.whole.fish["spawners"].items() if not fish)
        return {*self.too_many, *zeros} & set(self.excluded) - self.flagged

    @cached_property
    def too_many(self) -> dict[int, tuple[str, float]]:
        """Counts of spawners that can hardly be right, each with what it exceeds, in fish."""
        spawners, share = self.whole.fish["spawners"], self.whole.female_share
        ordered, found = sorted(spawners, key=spawners.__getitem__), {}
        if len(ordered) >= _FEWEST_TO_JUDGE:
            second = spawners[ordered[-2]]
            if spawners[ordered[-1]] > _TIMES_THE_REST * second > 0:
                found[ordered[-1]] = ("the next highest count", second)
        runs = {} if self.harvest else self._runs(self.ages)
        over = [y for y, run in runs.items() if spawners[y] / share > _TIMES_ITS_RUN * run > 0]
        # Where that is common, the spawners and the recruits do not count the same fish.
        if len(over) <= _MOST_EXCESSES * len(runs):
            found |= {year: ("the run that the recruits give it", runs[year]) for year in over}
        return found

    @property
    def spawners(self) -> ByYear:
        return self.counts.fish["spawners"]

    @cached_property
    def wild_shares(self) -> ByYear:
        """Of the spawners, in the years for which the file gives their origin."""
        spawners, wild = self.whole.fish["spawners"], self._column("wild_spawners")
        return {y: min(wild[y] / spawners[y], 1) for y in sorted(wild) if spawners.get(y)}

    @property
    def wild(self) -> ByYear:
        """The spawners whose status is judged: the wild ones, if the file tells them apart."""
        wild = {y: n for y, n in self._column("wild_spawners").items() if y not in self.dropped}
        return wild or self.spawners

    def wild_among(self, spawners: Mapping[int, float]) -> ByYear:
        """An estimate. A year of unknown origins has the last wild share that was known."""
        if not (shares := self.wild_shares):
            return dict(spawners)
        found, share = {}, None
        for year in sorted({*spawners, *shares}):
            if (share := shares.get(year, share)) is not None and year in spawners:
                found[year] = share * spawners[year]
        return found

    @property
    def has_only_recruits(self) -> bool:
        """Whether no fish of a run is from a hatchery or has spawned before."""
        is_wild = all(share == 1 for share in self.wild_shares.values())
        return is_wild and not any(self._column("repeat_share").values())

    @property
    def has_ages(self) -> bool:
        """Whether the table gives them, rather than showing a line of pink salmon."""
        sampled = self.runs is not None and _sampled_ages(self.runs)
        return bool(self.ages and (sampled or any(self.whole.by_age.values())))

    @property
    def for_trends(self) -> ByYear:
        """The file's own series for trends, or else the wild spawners, less the excluded years."""
        series, left_out = (
            self._column("trend_spawners") or self.wild,
            set(self.excluded) - self.flagged,
        )
        return {year: fish for year, fish in series.items() if year not in left_out}

    @cached_property
    def ages(self) -> dict[int, float] | None:
        """The share of a brood that returns at each age, if the table tells."""
        if not (spawners := self.whole.fish["spawners"]):
            return None
        if self.runs is not None and (sampled := _sampled_ages(self.runs)):
            return sampled
        if not self.whole.by_age and sum(map(bool, spawners.values())) < FEWEST_OF_A_LINE:
            return None
        try:
            return ages_of(self.whole, [])[0]
        except InputError:
            return None

    @property
    def may_be_scaled(self) -> bool:
        """Whether the counts look like thousands or millions of fish: small, and not whole."""
        counts = self.spawners.values()
        fractions = sum(fish != round(fish) for fish in counts)
        return 2 * fractions > len(counts) and max(counts) < _FEWEST_WHOLE_FISH

    @cached_property
    def harvest(self) -> ByYear:
        """The catch by calendar year, where the file counts it."""
        return self._column("harvest")

    def removals(self, ages: Mapping[int, float] | None) -> ByYear:
        """The catch, or else each year's run less its spawners, which includes other losses."""
        if self.harvest:
            return self.harvest
        share, runs = self.whole.female_share, self._runs(ages)
        found = {y: run - self.spawners[y] / share for y, run in runs.items() if y in self.spawners}
        # Where the run is often well under its spawners, the two do not count the same fish.
        short = sum(fish < -0.1 * self.spawners[year] for year, fish in found.items())
        if short > _MOST_SHORTFALLS * len(found):
            return {}
        return {year: max(fish, 0) for year, fish in found.items()}

    def _runs(self, ages: Mapping[int, float] | None) -> ByYear:
        """From the recruits by age, for the years that have a count of spawners."""
        if not ages:
            return {}
        fish, found = self.whole.fish, {}
        by_age = self.whole.by_age if len(ages) > 1 else dict.fromkeys(ages, fish["recruits"])
        for year in years_with_runs(fish["spawners"], generation_of(ages))[0]:
            back = {age: own[year - age] for age, own in by_age.items() if year - age in own}
            # Recruits are wild, and hatchery fish are taken to meet the same fisheries.
            wild = self.wild_shares.get(year) if self.wild_shares else 1
            if wild and sum(ages.get(age, 0) for age in back) >= _RETURNED:
                found[year] = sum(back.values()) / wild
        return found

    def _column(self, name: str) -> ByYear:
        if self.rows is None or name not in self.rows:
            return {}
        year = "brood_year" if self.runs is None else "year"
        return dict(self.rows.select(year, name).drop_nulls().iter_rows())


def histories(
    source: Source,
    stocks: str | Iterable[str] | None = None,
    reading: Mapping[str, Any] | None = None,
    *,
    female_share: float | None = None,
    smolt_shift: int | None = None,
    exclude: object = None,
    first_year: object = None,
    covariates: Covariates = None,
    covariate_file: "Source | None" = None,
) -> list[History]:
    """`reading` has the reader's options. Its facts are logged, and its notices go by stock."""
    refuse_if_forked()
    asked = covariates_asked(covariates, covariate_file)
    several = isinstance(stocks, Iterable) and not isinstance(stocks, str)
    wanted = list(stocks or ()) if several else stocks
    with collecting() as said:
        if isinstance(source, pl.DataFrame) and is_tidy(source) and not reading:
            tables = _by_stock(source)
            names = [wanted] if isinstance(wanted, str) else wanted or tables
            tables = {own: tables[own] for own in (match_stock(name, tables) for name in names)}
        else:
            columns = [own.name for own in asked] if covariate_file is None else []
            options = {**(reading or {}), "covariate_column": columns or None}
            kinds = read_by_kind(source, stock=wanted, **options)
            tables = {name: rows for kind in kinds for name, rows in _by_stock(kind).items()}
    tell(*said.facts)
    notices: dict[str, list[Notice]] = {"": []}
    for notice in (*notices_of(source), *said.notices):
        notices.setdefault(notice.stock, []).append(notice)
    found = [
        History.of(rows, smolt_shift, female_share, years, notices[""] + notices.get(name, []))
        for name, (rows, years) in left_out(tables, exclude, first_year).items()
    ]
    if not asked:
        return found
    by_stock = measured(asked, covariate_file, tables)
    return [own.with_covariates(*by_stock[own.stock]) for own in found]


def _failed_broods(counts: Counts) -> tuple[int, ...]:
    """The last broods, if they made no recruits and the runs after them had no spawners."""
    spawners, recruits = counts.fish["spawners"], counts.fish["recruits"]
    if not spawners or spawners[max(spawners)]:
        return ()
    last = max((year for year, fish in recruits.items() if fish), default=LAST_YEAR)
    return tuple(year for year in sorted(recruits) if year > last and spawners.get(year))


def generation_of(ages: Mapping[int, float]) -> int:
    """The mean age at return, to a whole year."""
    return round(sum(age * share for age, share in ages.items()))


def _sampled_ages(runs: pl.DataFrame) -> dict[int, float]:
    """Each year's sample counts equally."""
    samples = runs.select(pl.col(r"^age\d+$").fill_null(0))
    aged = samples.to_numpy().reshape(len(runs), -1) if samples.width else np.zeros((0, 1))
    if not len(aged := aged[aged.any(axis=1)]):
        return {}
    shares = (aged / aged.sum(axis=1, keepdims=True)).mean(axis=0).tolist()
    return {int(name[3:]): own for name, own in zip(samples.columns, shares, strict=True) if own}


def _by_stock(table: pl.DataFrame) -> dict[str, pl.DataFrame]:
    return {rows["stock"][0]: rows for rows in table.partition_by("stock", maintain_order=True)}
