"""Reads, fits and projects. What those warn of belongs on the page, and not in the terminal."""

from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

import cultus
from cultus._app import questions
from cultus._app.choices import Options, Request
from cultus._base.defaults import ASSESSMENT_TRIALS
from cultus._base.notices import collecting, grouped, in_words
from cultus._tables import saved_options


class Reading(NamedTuple):
    file: Path
    options: Options
    table: pl.DataFrame
    facts: list[str]
    warnings: list[str]

    @property
    def stocks(self) -> list[str]:
        return self.table["stock"].unique(maintain_order=True).to_list()


class Stock(NamedTuple):
    """One stock's assessment, with no target or goal of the user's."""

    summary: dict[str, Any]
    spawners: dict[int, float]
    warnings: pl.DataFrame
    projections: pl.DataFrame
    scenario: cultus.Scenario | None


class Projection(NamedTuple):
    scenario: cultus.Scenario
    row: dict[str, Any]
    """As in `Assessment.projections`."""
    fan: pl.DataFrame
    """The year, and its median, lower and upper spawners."""


def read(file: Path, options: Options) -> Reading:
    with collecting() as said:
        table = cultus.read(file, **options)
    return Reading(file, options, table, said.facts, list(map(in_words, grouped(said.notices))))


def options_text(reading: Reading) -> tuple[str, str]:
    """The name and the contents of the file that keeps its options."""
    return reading.file.name + saved_options.SUFFIX, saved_options.as_text(reading.options)


def assess_one(file: Path, request: Request) -> Stock:
    found = questions.answer(questions.ASSESS, file, request)
    projections = found.projections()
    return Stock(
        found.summary().row(0, named=True),
        dict(found.status().select("year", "spawners").drop_nulls().iter_rows()),
        found.warnings(),
        projections,
        found.scenario() if len(projections) else None,
    )


def judged_scenario(stock: Stock, rate: float, aims: Options, more: Options) -> cultus.Scenario:
    """The assessment's own futures, judged against another target and goal, with no new fit."""
    if stock.scenario is None:
        raise cultus.InputError(f"There is no projection. {stock.summary['note']}")
    changes: Options = {"rule": {"rate": rate}, **more}
    if "target" in aims:
        changes["objectives.recovery.above"] = aims["target"]
    if "goal" in aims:
        test = stock.scenario.objectives["above_lower"].model_dump(exclude_unset=True)
        changes["objectives.goal"] = test | {"above": aims["goal"][0]}
        if aims["goal"][1] > aims["goal"][0]:
            changes["objectives.above_goal"] = test | {"above": aims["goal"][1]}
    with collecting():
        return stock.scenario.replace(changes)


def project(stock: Stock, rate: float, aims: Options) -> Projection:
    scenario = judged_scenario(stock, rate, aims, {})
    with collecting():
        result = cultus.simulate(scenario, trials=ASSESSMENT_TRIALS, progress=False)
        fan = result.trajectories(level=0.8)
    # The catch does not depend on the aims, so the assessment has it already.
    row = stock.projections.row(by_predicate=pl.col("rate") == rate, named=True)
    row |= result.summary().select(f"p_{name}" for name in scenario.objectives).row(0, named=True)
    if "above_goal" in scenario.objectives:
        row["p_within_goal"] = row["p_goal"] - row["p_above_goal"]
    fan = fan.filter(pl.col("year") >= scenario.first_year + len(scenario.spawners))
    if scenario.return_years:
        fan = fan.filter(pl.col("year") % 2 == row["year"] % 2)
    columns = ("year", "spawners_median", "spawners_lower", "spawners_upper")
    return Projection(scenario, row, fan.select(columns))


def scenario_text(projection: Projection, folder: Path) -> str:
    projection.scenario.save(file := folder / "scenario.toml")
    return file.read_text("utf-8")
