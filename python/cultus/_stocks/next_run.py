"""A stock's forecast of one year's run, and the record of its forecasts of past years."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cultus._base import defaults
from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._fit.next_run import Prediction, centred, modelled_ages, predict
from cultus._fit.returns import WINDOW, Returns
from cultus._stocks.returns import has_died_out

FEWEST_RUNS = 10
RECORD_YEARS = 32
_MOST_YEARS_AHEAD = 8


@dataclass(frozen=True)
class NextRun:
    stock: str
    year: int
    known: Returns
    prediction: Prediction
    count: int = defaults.FORECAST_DRAWS
    seed: int = defaults.SEED

    @property
    def median(self) -> float:
        return self.prediction.median_run

    @cached_property
    def _cells(self) -> Floats:
        # Its draws do not depend on which other stocks or years are forecast.
        random = np.random.default_rng([self.seed, self.year, *self.stock.encode()])
        return self.prediction.draws(self.count, random)

    @cached_property
    def draws(self) -> Floats:
        return centred(self._cells.sum(axis=1), self.median)

    def by_age(self) -> dict[int, Floats]:
        """An age that is too rare to model has its usual share of the run."""
        shares = zip(self.known.ages.tolist(), self.known.shares, strict=True)
        modelled = map(centred, self._cells.T, self.prediction.medians)
        found = {age: share * self.draws for age, share in shares if share > 1e-9}
        return found | dict(zip(self.prediction.ages.tolist(), modelled, strict=True))


def on_line_of(returns: Returns, year: int) -> Returns:
    """Of pink salmon, only the line that returns in that year. The other is another stock."""
    known = returns.before(year)
    if known.ages[(known.fish > 0).any(axis=0)].tolist() != [2]:
        return returns
    fish = np.where((returns.years[:, None] - year) % 2, np.nan, returns.fish)
    spawners, smolts = (
        {brood: count for brood, count in counts.items() if (brood - year) % 2 == 0}
        for counts in (returns.spawners, returns.smolts)
    )
    return replace(returns, fish=fish, spawners=spawners, smolts=smolts)


def last_year_of(returns: Returns) -> int:
    """The last year that has come: the one with a counted run, or with counted spawners."""
    years = [*(year for year, fish in returns.runs.items() if fish), *returns.spawners]
    return max(years, default=int(returns.years[-1]))


def is_mostly_counted(returns: Returns, year: int) -> bool:
    """Whether the ages that make up most of a run are already in the table for that year."""
    fish = returns.fish[returns.years == year]
    return bool(np.nansum(fish) and (~np.isnan(fish) @ returns.shares)[0] > 1 / 2)


def next_run(stock: str, returns: Returns, year: int, *, explain: bool = False) -> NextRun:
    """From what was known before that year. An `InputError` says why there can be none."""
    known = returns.before(year)
    # Where all the returns are older than the window, it is the year that needs mending.
    counted = known if known.totals.any() else returns.before(year, whole=True)
    if not counted.totals.any():
        raise InputError(f"The table has no returns of the years before {year} to forecast from.")
    if year > (last := last_year_of(counted)) + _MOST_YEARS_AHEAD:
        raise InputError(
            f"Its counts end in {last}, too long before {year}. Bring them up to date, or set "
            f"{option('year')} to {last + 1 + (year - last - 1) % 2 * (len(known.ages) == 1)}."
        )
    if counted is not known:
        raise InputError(f"The table has no returns of the {WINDOW} years before {year}.")
    if has_died_out(known):
        raise InputError(
            "Its last generation had no spawners, so no run can be expected. If those zeros mean "
            "that nobody counted, blank them."
        )
    ages = modelled_ages(known)
    prediction = predict(known, np.full(len(ages), year), ages, explain=explain)
    return NextRun(stock, year, known, prediction)


def past_forecasts(stock: str, returns: Returns, year: int, span: int) -> dict[int, NextRun]:
    """Of each counted run of the `span` years before that one, once it had enough behind it."""
    counted = [own for own, fish in returns.before(year, whole=True).runs.items() if fish]
    found = {}
    for own in (own for own in counted[FEWEST_RUNS:] if own >= year - span):
        try:
            found[own] = next_run(stock, returns, own)
        except InputError:
            continue
    return found
