"""Escapement goals as harvest control rules, compared on the assessment's own futures."""

from typing import NamedTuple

import polars as pl
from shiny import ui

import cultus
from cultus._app.choices import GOAL_RULE_DEFAULTS, Options
from cultus._app.work import Stock, judged_scenario
from cultus._base.defaults import ASSESSMENT_TRIALS
from cultus._base.notices import collecting
from cultus._base.numbers import chance, exact, exact_percent, fish, percent

_MOST_GOALS = 20


class Comparison(NamedTuple):
    scenario: cultus.Scenario
    goals: list[float]
    rate: float
    max_rate: float
    table: pl.DataFrame
    """A row for each goal, and then one for the fixed rate."""


def compare(stock: Stock, rate: float, aims: Options, given: Options, loss: float) -> Comparison:
    """`loss` is the share that dies on the way, which the fishery must let by as well."""
    given = GOAL_RULE_DEFAULTS | given
    scenario = judged_scenario(stock, rate, aims, {"run_size_sigma": given["run_size_sigma"]})
    goals = sorted(set(given.get("goals") or _usual_goals(stock, aims)))
    if not 0 < len(goals) <= _MOST_GOALS:
        raise cultus.InputError(f"Goals to compare: give from 1 to {_MOST_GOALS}.")
    arriving = (scenario.female_share or 1) * (1 - loss)
    rules = [
        cultus.EscapementGoal(goal=own / arriving, max_rate=given["max_rate"]) for own in goals
    ]
    with collecting():
        result = cultus.simulate(
            scenario, [*rules, scenario.rule], trials=ASSESSMENT_TRIALS, progress=False
        )
        catches = result.trials().group_by("action").agg(median=pl.median("annual_catch"))
    table = result.summary().hstack(catches.sort("action").select("median"))
    return Comparison(scenario, goals, rate, given["max_rate"], table)


def _usual_goals(stock: Stock, aims: Options) -> list[float]:
    own = (stock.summary[name] for name in ("lower", "goal_lower", "s_msy", "goal_upper"))
    return [*aims.get("goal", ()), *(float(f"{goal:.2g}") for goal in own if goal)]


def shown(stock: Stock, found: Comparison) -> ui.TagList:
    scenario, usual = found.scenario, stock.projections.row(-1, named=True)
    required = scenario.objectives["recovery"].at_least
    # The assessment gives a line of pink salmon's catch by the run, and so must this.
    per_run = usual["catch_mean"] / usual["annual_catch"] if usual["annual_catch"] else 1
    each = "run" if scenario.return_years else "year"
    header = ["Rule", f"Recovery by {usual['year']}", "Above the lower benchmark"]
    header += [f"Median catch a {each}", f"Mean catch a {each}", "Years closed"]
    names = [f"Goal of {exact(goal)}" for goal in found.goals]
    names.append(f"Fixed rate of {exact_percent(found.rate)}")
    rows = [
        [
            name,
            chance(row["p_recovery"], required),
            chance(row["p_above_lower"]),
            fish(per_run * row["median"]),
            fish(per_run * row["annual_catch"]),
            f"{row['closed_years']:.1f}",
        ]
        for name, row in zip(names, found.table.iter_rows(named=True), strict=True)
    ]
    table = ui.tags.table(
        ui.tags.thead(ui.tags.tr([*map(ui.tags.th, header)])),
        ui.tags.tbody([ui.tags.tr([*map(ui.tags.td, row)]) for row in rows]),
    )
    counted = "female spawners" if (scenario.female_share or 1) < 1 else "spawners"
    method = (
        f"Each year the fishery aims to leave the goal's {counted} and catch the rest, but no more "
        f"than {percent(found.max_rate)} of the run. It judges the run with an error of "
        f"{scenario.run_size_sigma:g} on the log scale. Both figures are assumptions. Every rule "
        "meets the same simulated futures, and the fixed rate is the slider's."
    )
    return ui.TagList(ui.div(table, class_="counts"), ui.p(method, class_="hint"))
