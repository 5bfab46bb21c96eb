"""What a scenario's counts say of past fishing, to set beside the projected catch."""

from collections import defaultdict
from statistics import fmean, geometric_mean
from typing import NamedTuple

from cultus._model.layout import stocks_of
from cultus._model.objectives import last_generation
from cultus._model.scenario import Scenario
from cultus._model.stock import Stock, counted_returns, generation_of, returns_in

_RECENT_YEARS = 20
_FEWEST_YEARS = 5
_MOSTLY = 0.8
# A year whose rarest ages come from broods that were not counted still has a run.
_KNOWN_SHARE = 0.97


class PastFishing(NamedTuple):
    """Means a year, of all stocks together."""

    years: range
    run: float
    taken: float
    """The run less the spawners: the catch, with any deaths on the way that the recruits hold."""


def past_fishing(scenario: Scenario) -> PastFishing | None:
    """Over the latest years in which every stock's run and spawners are known."""
    records = [_by_year(stock) for stock in stocks_of(scenario).values()]
    years = sorted(set(records[0]).intersection(*records[1:]))
    years = [year for year in years if year > years[-1] - _RECENT_YEARS]
    if len(years) < _FEWEST_YEARS:
        return None
    run, escaped = (sum(own[y][at] for own in records for y in years) / len(years) for at in (0, 1))
    return PastFishing(range(years[0], years[-1] + 1), run, max(run - escaped, 0)) if run else None


def years_already_counted(stock: Stock) -> set[int]:
    """Those whose run is nearly all counted recruits, and so is no forecast."""
    shares = defaultdict[int, float](float)
    for brood, age, _ in counted_returns(stock):
        shares[brood + age] += stock.ages.get(str(age), 0)
    return {year for year, share in shares.items() if share >= _MOSTLY}


def counted_spawners(stock: Stock) -> dict[int, float]:
    found = {row.brood_year: row.spawners for row in stock.counts or ()}
    return {year: fish for year, fish in sorted(found.items()) if fish is not None}


def recent_spawners(stock: Stock, first_year: int, *, as_tested: bool = False) -> float:
    """The mean of the last generation that was counted or given, or what a status would take."""
    known = dict(enumerate(stock.spawners, first_year)) | counted_spawners(stock)
    years = [year for year in known if returns_in(stock, year)]
    generation, line = stock.generation or generation_of(stock), stock.dominant_year
    last = last_generation(max(years, default=0), generation, line if as_tested else None)
    if not any(recent := [known[year] for year in years if year in last]):
        return 0
    return geometric_mean(own or 1 for own in recent) if as_tested else fmean(recent)


def _by_year(stock: Stock) -> dict[int, tuple[float, float]]:
    """The run, rebuilt from the broods at the mean ages, and the escapement of both sexes."""
    recruits = {row.brood_year: row.recruits for row in stock.counts or ()}
    found = {}
    for year, spawners in counted_spawners(stock).items():
        broods = [(share, recruits.get(year - int(age))) for age, share in stock.ages.items()]
        known = [(share, fish) for share, fish in broods if fish is not None]
        if (weight := sum(share for share, _ in known)) >= _KNOWN_SHARE:
            run = sum(share * fish for share, fish in known) / weight
            found[year] = (run, spawners / (stock.female_share or 1))
    empty = (year - 1 for year in found if not returns_in(stock, year - 1))
    return dict.fromkeys(empty, (0.0, 0.0)) | found
