"""One stock's run table, as the state-space model takes it: counts by year, with their errors."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._base.notices import Notice, caution, note
from cultus._base.text import option, spans
from cultus._fit.counts import Counts

DEFAULT_CVS = {"escapement": 0.15, "harvest": 0.15, "index": 0.3}
_AGE = re.compile(r"age(\d+)")
# The Dirichlet cannot describe an age that most samples lack and a few hold a fish of.
_RAREST_AGE = 0.01
_MOST_ZEROS = 0.2
Years = NDArray[np.int64]


@dataclass(frozen=True)
class Runs:
    """It has every year in which fish could return, and NaN for what was not counted."""

    stock: str
    years: Years
    ages: list[int]
    aged: Floats
    """An effective sample, by year and age."""
    fish: dict[str, Floats]
    """`escapement`, `harvest` and each `index_NAME`, by year."""
    cvs: dict[str, Floats]

    @property
    def indices(self) -> list[str]:
        return [name for name in self.fish if name.startswith("index_")]

    @cached_property
    def broods(self) -> Years:
        """All that had fish in these years."""
        return np.unique(self.years[:, None] - self.ages)

    @cached_property
    def later(self) -> slice:
        """The broods whose parents spawned in these years. Those are the first years, in order."""
        return slice(int((self.broods < self.years[0]).sum()), None)

    @cached_property
    def cells(self) -> tuple[Years, Years]:
        """Picks, from an array by brood and age, the fish of each year and age."""
        places = np.searchsorted(self.broods, self.years[:, None] - self.ages)
        return places, np.broadcast_to(np.arange(len(self.ages)), places.shape)

    @cached_property
    def is_counted(self) -> NDArray[np.bool_]:
        """Whether each year has an escapement or an index of it."""
        series = [self.fish[name] for name in ("escapement", *self.indices)]
        return np.asarray(~np.isnan(series).all(axis=0))

    @cached_property
    def guesses(self) -> tuple[Floats, Floats]:
        """Rough spawners and harvest for every year, to scale the priors and start the chains."""
        logs = np.log(self.fish["escapement"])
        for name in self.indices:
            gaps = (index := np.log(self.fish[name])) - logs
            gap = np.nanmean(index) - np.nanmean(logs) if np.isnan(gaps).all() else np.nanmean(gaps)
            logs = np.where(np.isnan(logs), index - gap, logs)
        spawners = np.exp(np.nan_to_num(logs, nan=float(np.nanmean(logs))))
        harvest = self.fish["harvest"]
        usual = np.median((harvest / spawners)[harvest > 0]) if (harvest > 0).any() else 1
        return spawners, np.where(np.isnan(harvest), usual * spawners, harvest)

    def rough_counts(self) -> Counts:
        """A brood table from the guesses, with the usual share of any age that is not in."""
        (spawners, harvest), usual = self.guesses, _mean_shares(self.aged)
        shares = (self.aged + usual) / (self.aged.sum(axis=1, keepdims=True) + 1)
        seen = self.by_brood((spawners + harvest)[:, None] * shares)
        recruits = np.nansum(seen, axis=1) / (~np.isnan(seen) @ usual)
        return self.counts(spawners, recruits, np.broadcast_to(usual, seen.shape))

    def by_brood(self, by_year: Floats) -> Floats:
        """From year and age to brood and age, with NaN outside the years."""
        found = np.full((len(self.broods), len(self.ages)), np.nan)
        found[self.cells] = by_year
        return found

    def counts(self, spawners: Floats, recruits: Floats, shares: Floats) -> Counts:
        """A brood table of spawners by year, and of recruits and their ages by brood."""

        def of_later(fish: Floats) -> dict[int, float]:
            pairs = zip(self.broods[self.later].tolist(), fish[self.later].tolist(), strict=True)
            return dict(pairs)

        parents = dict(zip(self.years.tolist(), spawners.tolist(), strict=True))
        by_age = {age: of_later(recruits * shares[:, at]) for at, age in enumerate(self.ages)}
        return Counts(self.stock, {"spawners": parents, "recruits": of_later(recruits)}, by_age)

    def counted_broods(self) -> list[int]:
        """Those with counted parents, and a counted run in the year of their commonest age."""
        whole = self.years[self.is_counted & ~np.isnan(self.fish["harvest"])]
        age = self.ages[_mean_shares(self.aged).argmax()]
        return [int(year) for year in self.years[self.is_counted] if year + age in whole]


def runs_in(rows: pl.DataFrame, notices: list[Notice]) -> Runs:
    """Of the tidy rows of one stock."""
    stock = rows["stock"][0]
    indices = [n for n in rows.columns if n.startswith("index_") and f"{n}_cv" in rows.columns]
    indices = [name for name in indices if (rows[name] > 0).any()]
    if not (rows["escapement"] > 0).any():
        raise InputError(
            f"{stock!r} has no escapement in fish, which the fit needs in some years to set the "
            f"scale of any index. Name its column with {option('spawners_column')}."
        )
    counted = rows.filter(pl.any_horizontal(pl.col("escapement", *indices) > 0))["year"].to_numpy()
    is_line = len(set(counted % 2)) == 1
    by_age = _ages(rows, is_line, notices)
    step = 2 if is_line and not any(age % 2 for age in by_age) else 1
    years = np.arange(counted.min(), counted.max() + 1, step)
    fished = rows.filter(pl.col("harvest") > 0)["year"].to_numpy()
    if outside := np.setdiff1d(fished, years).tolist():
        notices.append(
            note(
                "harvests_left_out",
                f"The harvests of {spans(outside)} lie outside the years with escapement, and were "
                "left out.",
            )
        )
    rows = pl.DataFrame({"year": years}).join(rows, on="year", how="left", maintain_order="left")
    aged = rows.select(by_age.values()).fill_null(0).to_numpy().astype(float)
    ages, aged = _pooled(list(by_age), aged, notices)
    fish = {name: _counts(rows, name, notices) for name in ("escapement", "harvest", *indices)}
    cvs = {name: _cvs(rows, name, own, notices) for name, own in fish.items()}
    runs = Runs(stock, years, ages, aged, fish, cvs)
    for what, lacks in (("escapement", ~runs.is_counted), ("harvest", np.isnan(fish["harvest"]))):
        if lacks.mean() > 1 / 3:
            notices.append(
                caution(
                    "many_gaps",
                    f"The {what} was not counted in {lacks.sum()} of {len(years)} years, so the "
                    "fit leans on its assumption that harvest rates come from one distribution "
                    "throughout.",
                )
            )
    return runs


def _ages(rows: pl.DataFrame, is_line: bool, notices: list[Notice]) -> dict[int, pl.Expr]:
    """The column of each age that the stock has."""
    found = (age for age in map(_AGE.fullmatch, rows.columns) if age)
    if by_age := {int(age[1]): pl.col(age[0]) for age in found if (rows[age[0]] > 0).any()}:
        return dict(sorted(by_age.items()))
    if not is_line:
        raise InputError(
            f"{rows['stock'][0]!r} has no ages, so its runs cannot be traced to their broods. Add "
            f"columns such as age4 and age5. If all return at one age, give {option('return_age')}."
        )
    notices.append(
        note(
            "pink_assumed",
            "There are spawners only in every second year, and no ages, so the stock is taken to "
            f"be pink salmon, which all return at age 2. If not, give {option('return_age')} on "
            "reading.",
        )
    )
    return {2: pl.col("year") * 0}


def _mean_shares(aged: Floats) -> Floats:
    sampled = aged[aged.any(axis=1)] if aged.any() else np.ones_like(aged)
    return np.asarray((sampled / sampled.sum(axis=1, keepdims=True)).mean(axis=0))


def _pooled(ages: list[int], aged: Floats, notices: list[Notice]) -> tuple[list[int], Floats]:
    shares = dict(zip(ages, _mean_shares(aged), strict=True))
    kept = [age for age in ages if shares[age] >= _RAREST_AGE]
    into = np.array([min(kept, key=lambda own: (abs(own - age), -shares[own])) for age in ages])
    if moved := [f"{age} with {to}" for age, to in zip(ages, into, strict=True) if age != to]:
        notices.append(
            note(
                "ages_pooled",
                f"Ages that make up under {_RAREST_AGE:.0%} of the samples were pooled with the "
                f"nearest common one: {', '.join(moved)}.",
            )
        )
    return kept, aged @ (into[:, None] == kept)


def _counts(rows: pl.DataFrame, name: str, notices: list[Notice]) -> Floats:
    fish = rows[name].to_numpy()
    if name == "harvest" or not (zeros := rows["year"].filter(fish == 0).to_list()):
        return fish
    if name == "escapement" and len(zeros) > _MOST_ZEROS * len(fish):
        raise InputError(
            f"{rows['stock'][0]!r} has an escapement of 0 in {spans(zeros)}, and the state-space "
            "model needs spawners in every year. If those years were not counted, read the file "
            f"with {option('missing')} set to 0. If they had no fish, fit the brood table that "
            "`cultus read` or `cultus.read_broods` makes of it."
        )
    notices.append(
        caution(
            "zeros_not_counted",
            f"The {name} of {spans(zeros)} is 0, which has no logarithm, and was taken as not "
            "counted. If there were truly no fish, the fit is too hopeful: put a small count in "
            "its place.",
        )
    )
    return np.where(fish == 0, np.nan, fish)


def _cvs(rows: pl.DataFrame, name: str, fish: Floats, notices: list[Notice]) -> Floats:
    cvs = np.where(fish > 0, rows[f"{name}_cv"].to_numpy(), np.nan)
    if not (lacks := (fish > 0) & np.isnan(cvs)).any():
        return cvs
    if np.isnan(cvs).all():
        usual = DEFAULT_CVS[name.partition("_")[0]]
        notices.append(
            note(
                "default_cv",
                f"The {name} has no CVs, so the default of {usual:g} was used. To give your own, "
                f"add a column {name}_cv.",
            )
        )
    else:
        usual = float(np.nanmedian(cvs))
        years = spans(rows["year"].filter(lacks).to_list())
        notices.append(
            note(
                "default_cv",
                f"The {name} of {years} has no CV, so took the others' median, {usual:.2g}.",
            )
        )
    return np.where(lacks, usual, cvs)
