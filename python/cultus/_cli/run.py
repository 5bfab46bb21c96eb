"""`cultus run` and `cultus show`: a run, or a saved one, as one of its tables."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cultus
from cultus._base import defaults
from cultus._base.errors import InputError, one_of
from cultus._cli import options as o
from cultus._cli import output
from cultus._cli.assess import brief
from cultus._cli.destinations import (
    OutOption,
    destination,
    note,
    sparing_the_rest,
    write,
)
from cultus._cli.output import Format, FormatOption

if TYPE_CHECKING:
    import polars as pl


class TableName(StrEnum):
    summary = "summary"
    ranking = "ranking"
    pareto = "pareto"
    compare = "compare"
    by_stock = "by-stock"
    by_hypothesis = "by-hypothesis"
    prescriptions = "prescriptions"
    value_of_information = "value-of-information"
    spawners_per_parent = "spawners-per-parent"
    trajectories = "trajectories"
    trials = "trials"
    reference_points = "reference-points"


# Those of a saved assessment, besides its summary.
_OF_ASSESSMENTS = (
    *("projections", "reference-points", "status", "escapements", "counts"),
    *("changes", "count-changes", "notices"),
)


def _for(tables: str, text: str, **more: Any) -> Any:
    return typer.Option(help=f"For {tables}: {text}", rich_help_panel="Tables", **more)


_TableOption = Annotated[
    TableName,
    typer.Option(metavar="NAME", help=f"One of {', '.join(TableName)}.", rich_help_panel="Tables"),
]
_UncertaintyOption = Annotated[str | None, _for("by-hypothesis and prescriptions", "which one.")]
_QuantityOption = Annotated[str | None, _for("trajectories", "spawners, run, catch and others.")]
_LevelOption = Annotated[float | None, _for("trajectories", "the share that the interval covers.")]
_BeliefsOption = Annotated[str | None, _for("prescriptions", "A,B,C or FIRST:LAST:STEP.")]
_BaselineOption = Annotated[int | None, _for("compare", "the row to compare with, from 0.")]
_UtilityOption = Annotated[
    o.Texts, _for("value-of-information", "a weight.", metavar="COLUMN=VALUE")
]
_CostOption = Annotated[o.Texts, _for("value-of-information", "a cost.", metavar="STRATEGY=VALUE")]

_OPTIONS_OF = {
    TableName.ranking: ("by", "at_least", "at_most"),
    TableName.compare: ("baseline",),
    TableName.by_hypothesis: ("uncertainty",),
    TableName.prescriptions: ("uncertainty", "beliefs"),
    TableName.value_of_information: ("utility", "costs"),
    TableName.trajectories: ("quantity", "level"),
}


@dataclass(frozen=True)
class _Request:
    """A table, with the arguments of the `Result` method that makes it."""

    table: TableName
    arguments: dict[str, Any]

    @classmethod
    def of(cls, table: TableName, **given: Any) -> "_Request":
        arguments = {}
        for name, value in given.items():
            flag = "--cost" if name == "costs" else "--" + name.replace("_", "-")
            if value is None or value == []:
                continue
            if name not in _OPTIONS_OF.get(table, ()):
                users = " or ".join(t for t, names in _OPTIONS_OF.items() if name in names)
                raise InputError(f"{flag}: has no effect on the {table}. Add --table {users}.")
            arguments[name] = o.settings(flag, value) if isinstance(value, list) else value
        return cls(table, arguments)

    def answer(self, result: "cultus.Result") -> str:
        from cultus._report.sentence import sentence
        from cultus._run.ranking import Goal
        from cultus._run.result import record_of

        asked = map(self.arguments.get, ("by", "at_least", "at_most"))
        return sentence(record_of(result), Goal.of(result.scenario, *asked))

    def make(self, result: "cultus.Result") -> "pl.DataFrame":
        import polars as pl

        if self.table is TableName.prescriptions and "uncertainty" not in self.arguments:
            names = result.scenario.uncertainties or [""]
            return pl.concat(result.prescriptions(name, **self.arguments) for name in names)
        if self.table is TableName.reference_points:
            return _reference_points(result.scenario)
        table: pl.DataFrame = getattr(result, self.table.name)(**self.arguments)
        return table


def _reference_points(scenario: "cultus.Scenario") -> "pl.DataFrame":
    """A row for each stock, line and point, since a row for each draw is too much to read."""
    import polars as pl

    from cultus._model.layout import stocks_of
    from cultus._model.reference_points import summarised

    each = ((name, summarised(scenario.reference_points(name))) for name in stocks_of(scenario))
    return pl.concat(own.select(pl.lit(name).alias("stock"), pl.all()) for name, own in each)


def describe(result: "cultus.Result") -> None:
    scenario = result.scenario
    note(
        f"{scenario.name or scenario.stock}: {result.trial_count:,} trials, seed {result.seed}, "
        f"Cultus {result.version} on {result.instruction_set}"
    )


def run(
    scenario: o.ScenarioArgument = "late-run",
    changes: o.SetOption = None,
    strategy: o.StrategyOption = None,
    trials: o.TrialsOption = defaults.TRIALS,
    precision: o.PrecisionOption = None,
    seed: o.SeedOption = defaults.SEED,
    threads: o.ThreadsOption = None,
    scheduler: o.SchedulerOption = None,
    checkpoint: Annotated[
        Path | None, destination("Keep progress here, and resume from it.")
    ] = None,
    save: Annotated[Path | None, destination("Also save the result, for show and report.")] = None,
    rule: o.RuleOption = None,
    lower: o.LowerOption = None,
    min_rate: o.MinRateOption = None,
    upper: o.UpperOption = None,
    max_rate: o.MaxRateOption = None,
    below: o.BelowOption = None,
    goal: o.GoalOption = None,
    rate: o.RateOption = None,
    table: _TableOption = TableName.summary,
    by: o.ByOption = None,
    at_least: o.AtLeastOption = None,
    at_most: o.AtMostOption = None,
    baseline: _BaselineOption = None,
    uncertainty: _UncertaintyOption = None,
    utility: _UtilityOption = None,
    cost: _CostOption = None,
    quantity: _QuantityOption = None,
    level: _LevelOption = None,
    beliefs: _BeliefsOption = None,
    form: FormatOption = Format.table,
    out: OutOption = None,
) -> None:
    """Simulate harvest rules and strategies."""
    request = _Request.of(
        table, by=by, at_least=at_least, at_most=at_most, baseline=baseline,
        uncertainty=uncertainty, utility=utility, costs=cost, quantity=quantity, level=level,
        beliefs=beliefs and tuple(o.numbers("--beliefs", [beliefs])),
    )  # fmt: skip
    chosen = o.scenario_from(scenario, changes)
    rules = o.rules_from(chosen, rule, (lower, min_rate, upper, max_rate), goal, rate, below)
    with o.cluster(scheduler) as executor:
        result = cultus.simulate(
            chosen,
            rules,
            strategies=strategy or None,
            trials=trials,
            precision=precision,
            seed=seed,
            threads=threads,
            executor=executor,
            checkpoint=checkpoint,
        )
    describe(result)
    # The table comes first, so that the saved result holds it.
    with sparing_the_rest():
        output.show(request.make(result), form, out)
        note(request.answer(result))
    write(save, result.save)


def show(
    file: Annotated[Path, typer.Argument(help="A file from run --save or assess --save.")],
    table: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help=f"One of {', '.join(TableName)}. An assessment has summary, "
            f"{', '.join(_OF_ASSESSMENTS)}.",
            rich_help_panel="Tables",
        ),
    ] = TableName.summary.value,
    by: o.ByOption = None,
    at_least: o.AtLeastOption = None,
    at_most: o.AtMostOption = None,
    baseline: _BaselineOption = None,
    uncertainty: _UncertaintyOption = None,
    utility: _UtilityOption = None,
    cost: _CostOption = None,
    quantity: _QuantityOption = None,
    level: _LevelOption = None,
    beliefs: _BeliefsOption = None,
    form: FormatOption = Format.table,
    out: OutOption = None,
) -> None:
    """Print a table of a saved result or assessment."""
    is_of_run = one_of("--table", table, [*map(str, TableName), *_OF_ASSESSMENTS]) in [*TableName]
    request = _Request.of(
        TableName(table) if is_of_run else TableName.summary,
        by=by, at_least=at_least, at_most=at_most, baseline=baseline,
        uncertainty=uncertainty, utility=utility, costs=cost, quantity=quantity, level=level,
        beliefs=beliefs and tuple(o.numbers("--beliefs", [beliefs])),
    )  # fmt: skip
    result = cultus.load(file)
    method, is_run = table.replace("-", "_"), isinstance(result, cultus.Result)
    if not ((is_run and is_of_run) or hasattr(result, method)):
        kind = "a result of cultus run" if is_of_run else "an assessment"
        raise InputError(f"--table: {file} is not {kind}, so has no {table}.")
    is_its_own = table in _OF_ASSESSMENTS and not (is_run and is_of_run)
    found = getattr(result, method)() if is_its_own else request.make(result)
    if (table, form, out) == ("summary", Format.table, None) and hasattr(result, "escapements"):
        found = brief(found)
    if isinstance(result, cultus.Result):
        describe(result)
    output.show(found, form, out)
