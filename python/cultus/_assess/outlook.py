"""A stock projected at fixed exploitation rates, against its targets."""

from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from cultus._base.arrays import Floats
from cultus._base.notices import Notice
from cultus._model.layout import tested_span
from cultus._model.scenario import Scenario
from cultus._stocks.advice import advice_of, at_each_rate, highest_rate
from cultus._stocks.benchmarks import LEVEL, estimate
from cultus._stocks.fitted import FittedStock
from cultus._stocks.scenario import build_scenario

DECLINE = 0.3
_ALIKE = 0.075
OBJECTIVES = ("recovery", "above_lower", "increase", "goal", "decline")
CATCHES = ("catch_median", "catch_lower", "catch_upper", "catch_mean")


@dataclass(frozen=True)
class Outlook:
    scenario: Scenario
    years: range
    """Those that are fished, and have a run."""
    tested: range
    """Those that the objectives look at."""
    table: pl.DataFrame
    """A row for each rate."""
    highest: float | None
    """The highest rate up to which recovery has the required probability, but no more than Umsy."""
    is_held_to_u_msy: bool
    fans: dict[float, Floats]
    """For a few rates, the median, lower and upper spawners of each year. The first leads."""
    highest_otherwise: float | None
    """The highest rate in the other future: with productivity held, or else left to drift."""
    notices: list[Notice]
    """The scenario's, which include the stock's."""

    def at(self, rate: float) -> dict[str, float]:
        return self.table.row(by_predicate=pl.col("rate") == rate, named=True)


def outlook_of(stock: FittedStock) -> Outlook:
    settings, draft = stock.settings, build_scenario([stock])
    last_given, step = draft.start.last_given(stock.stock), 1 + bool(draft.start.return_years)
    years = range(draft.keys["first_year"] + draft.keys["years"] - 1, last_given, -step)[::-1]
    objectives = draft.keys["objectives"]
    objectives |= _further_objectives(stock, objectives["collapse"], years)
    scenario = draft.finished()
    result = at_each_rate(stock, scenario)
    catches = result.trials()["annual_catch"].to_numpy().reshape(len(settings.rates), -1)
    # A line of pink salmon is reckoned by the run, and not over its empty years too.
    rows = [(*estimate(own), own.mean()) for own in catches * (years[-1] - last_given) / len(years)]
    table = result.summary().select("rate", *(f"p_{name}" for name in objectives), "annual_catch")
    table = table.hstack(pl.DataFrame(rows, schema=list(CATCHES), orient="row"))
    if "above_goal" in objectives:
        table = table.with_columns(p_within_goal=pl.col("p_goal") - pl.col("p_above_goal"))
    highest, is_held_to_u_msy = highest_rate(stock, table["p_recovery"].to_list())
    fans, recent = {}, stock.fishing()
    for rate in _traced(settings.rates, highest, recent and recent.rate):
        own = result.trajectories(settings.rates.index(rate), level=LEVEL)
        own = own.filter(pl.col("year").is_in(list(years)))
        fans[rate] = own["spawners_median", "spawners_lower", "spawners_upper"].to_numpy().T
    otherwise = highest
    if stock.draws.model.drifts:
        other = replace(settings, future=settings.other_future)
        otherwise = advice_of(replace(stock, settings=other)).highest
    tested = tested_span(scenario, "recovery", stock.stock)
    return Outlook(
        scenario, years, tested, table, highest, is_held_to_u_msy, fans, otherwise, draft.notices
    )


def _further_objectives(
    stock: FittedStock, collapse: dict[str, Any], years: range
) -> dict[str, Any]:
    """Those that an assessment reports beside the standard's two, on the same years."""
    test, goal = collapse | {"below": None}, stock.settings.goal
    levels = {
        "above_lower": "lower",
        "increase": stock.statuses[-1].compared,
        "goal": goal and goal[0],
        "above_goal": goal and goal[1] > goal[0] and goal[1],
    }
    found = {name: test | {"above": level} for name, level in levels.items() if level}
    # The trend of a cyclic stock would tell mostly where in the cycle it starts.
    if stock.dominant_year is None and len(years) > 2:
        span = years[-1] - years[0] + 1
        found["decline"] = {"statistic": "trend", "below": -DECLINE, "window": span, "when": "end"}
    return found


def _traced(rates: tuple[float, ...], highest: float | None, recent: float | None) -> list[float]:
    """The rate of the answer, then that of recent years if it differs, or else the lowest."""
    first, nearest = highest or rates[0], min(rates, key=lambda rate: abs(rate - (recent or 0)))
    return list(dict.fromkeys([first, nearest if abs(nearest - first) > _ALIKE else rates[0]]))
