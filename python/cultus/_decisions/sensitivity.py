"""`sensitivity`: how the answer moves with a setting."""

import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import polars as pl

from cultus._base import defaults
from cultus._base.errors import InputError
from cultus._base.keys import plain, split_key
from cultus._base.progress import Progress
from cultus._model.presets import ScenarioLike, as_scenario
from cultus._run.actions import Names, Rules
from cultus._run.precision import checked_precision, pilot_trials, until_precise
from cultus._run.record import Record
from cultus._run.result import record_of
from cultus._run.simulate import simulate

if TYPE_CHECKING:
    from cultus._run.cluster import ExecutorLike


def sensitivity(
    scenario: ScenarioLike,
    vary: Mapping[str, Iterable[Any]],
    rules: Rules = None,
    *,
    strategies: Names = None,
    trials: int = defaults.TRIALS,
    precision: float | None = None,
    seed: int = defaults.SEED,
    threads: int | None = None,
    executor: "ExecutorLike | None" = None,
    progress: bool = True,
) -> pl.DataFrame:
    """Varies each dotted key in turn over its values, on the same draws.

    The table is the summaries one below another, after the columns `key` and `value`. Values are
    numbers if all are, and otherwise text. With `precision`, every run has the same number of
    trials, which is in a last column, `trials`. The other arguments are those of `simulate`.
    """
    base = as_scenario(scenario)
    settings = _settings(vary)
    if rules is not None and any(split_key(key)[0] == "rule" for key, _ in settings):
        raise InputError("rules: would take the place of the rule that is varied. Leave them out.")
    # Every value is checked before any is run.
    variants = [base.replace({key: value}) for key, value in settings]
    rules = list(rules) if isinstance(rules, Iterable) else rules
    if isinstance(strategies, Iterable) and not isinstance(strategies, str):
        strategies = list(strategies)
    precision = checked_precision(precision, trials, base)

    def run(count: int) -> tuple[list[Record], list[Record]]:
        records = []
        with Progress("Varying", len(variants), progress) as bar:
            for variant in variants:
                result = simulate(
                    variant,
                    rules,
                    strategies=strategies,
                    trials=count,
                    seed=seed,
                    threads=threads,
                    executor=executor,
                    progress=False,
                )
                records.append(record_of(result))
                bar.advance(1)
        return records, records

    if precision is None:
        return _table(settings, run(trials)[0])
    records = until_precise(precision, pilot_trials(precision, variants), run)
    return _table(settings, records).with_columns(trials=pl.lit(records[0].trials, pl.Int64))


def _table(settings: list[tuple[str, Any]], records: list[Record]) -> pl.DataFrame:
    numeric = all(type(value) in (int, float) for _, value in settings)
    parts = []
    for (key, value), record in zip(settings, records, strict=True):
        text = value if isinstance(value, str) else json.dumps(value, default=str)
        shown = pl.lit(float(value) if numeric else text).alias("value")
        parts.append(record.summary().select(pl.lit(key).alias("key"), shown, pl.all()))
    return pl.concat(parts, how="diagonal")


def _settings(vary: object) -> list[tuple[str, Any]]:
    example = "such as {'pre_spawn_mortality': [0.1, 0.2]}"
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(f"vary: {vary!r} must be a dict of keys and their values, {example}.")
    settings = []
    for key, values in vary.items():
        several = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
        if not several or not (found := [(key, plain(value)) for value in values]):
            raise InputError(f"vary: {key} needs a list of values, {example}.")
        settings += found
    return settings
