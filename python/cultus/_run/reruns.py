"""The tables that need more than tallies, made by running the same seed again."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cultus._base import limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, interval, whole_number
from cultus._base.progress import Progress
from cultus._model import uncertainty
from cultus._model.layout import fished_years, run_years, stocks_of
from cultus._model.measures import measures, measures_of_stock, objective_of, timed_objectives
from cultus._model.objectives import HATCHERY_QUANTITIES, SPAWNER_KINDS
from cultus._run.engine import Engine
from cultus._run.record import Record, with_numbers
from cultus._run.sweep import Sweep
from cultus._run.tallies import summary_columns

QUANTITIES = (
    *SPAWNER_KINDS,
    "run",
    "catch",
    "escapement",
    "fence_count",
    "harvest_rate",
    "terminal_catch",
    "ocean_catch",
    "incidental_deaths",
    "exploitation_rate",
    "eggs",
    "losses",
    "policy_wild_spawners",
    *HATCHERY_QUANTITIES,
    "estimated_s_gen",
    "estimated_s_msy",
)


def trials(record: Record, engine: Engine, actions: list[int]) -> pl.DataFrame:
    scenario, count = record.scenario, record.trials
    rows = len(actions) * count
    limits.require_memory(
        rows * (200 + 30 * len(engine.outcomes)),
        f"trials(): {rows:,} rows",
        "Name fewer actions, or run fewer trials.",
    )
    values = engine.trials(record.seed, count, record.actions.for_engine(scenario, actions))
    outcome = dict(zip(engine.outcomes, values.swapaxes(0, 1), strict=True))
    cases = pl.DataFrame(
        {f"hypothesis_{name}": hypothesis for name, hypothesis in case.items()}
        for case in uncertainty.combinations(scenario.uncertainties)
    )
    table = record.actions.numbered()[np.repeat(actions, count)]
    table = table.with_columns(
        trial=np.tile(np.arange(count), len(actions)),
        weight=np.tile(record.trial_weights(), len(actions)),
    )
    if scenario.uncertainties:
        own_case = np.repeat(np.arange(len(cases)), record.tallies.counts)
        table = table.hstack(cases[np.tile(own_case, len(actions))])
    declared, met = measures(scenario), []
    for name in scenario.objectives:
        # On several stocks, what is wanted must come to all, and what is feared to any.
        measure = declared[f"p_{name}"]
        own = np.array([outcome[each].ravel() > 0 for each in measure.outcomes(scenario)])
        met.append(
            pl.Series(f"met_{name}", own.sum(axis=0) >= (len(own) if measure.better > 0 else 1))
        )
    columns = {}
    for name in timed_objectives(scenario):
        year = outcome[f"year:{name}"].ravel()
        columns[f"years_to_{name}"] = np.where(year > 0, year, np.nan)
    for name, measure in record.means.items():
        if not objective_of(name):
            columns[name] = outcome[measure.outcomes(scenario)[0]].ravel() / measure.per(scenario)
    return with_numbers(table.hstack(met), columns)


def by_stock(record: Record, engine: Engine, actions: list[int]) -> pl.DataFrame:
    scenario = record.scenario
    engine = Engine(
        scenario, engine.threads, engine.instruction_set, by_stock=True, in_pairs=engine.in_pairs
    )
    sweep = Sweep(engine, record.actions.for_engine(scenario, actions), record.seed, record.trials)
    with Progress("Tallying by stock", sweep.work) as progress:
        tallies, _ = sweep.run(progress)
    labels, parts = record.actions.numbered()[actions].with_row_index("place"), []
    for stock in stocks_of(scenario):
        chosen = measures_of_stock(scenario, stock)
        estimates = tallies.estimates(scenario, record.beliefs, chosen=chosen)
        columns = summary_columns(scenario, estimates, chosen)
        parts.append(with_numbers(labels.with_columns(stock=pl.lit(stock)), columns))
    table = pl.concat(parts, how="diagonal").sort("place", maintain_order=True).drop("place")
    first = [name + end for name in measures(scenario) if objective_of(name) for end in ("", "_se")]
    first = [*labels.columns[1:], "stock", *first]
    return table[list(dict.fromkeys([*first, *table.columns]))]


def trajectories(
    record: Record,
    engine: Engine,
    actions: list[int],
    stocks: tuple[str, ...],
    quantity: str,
    level: float,
) -> pl.DataFrame:
    scenario, rows = record.scenario, record.actions.for_engine(record.scenario)
    shares, weights = (0.5, *interval(level)), record.trial_weights()
    series = [(action, stock) for action in actions for stock in stocks]
    limits.require_memory(
        200 * len(series) * scenario.years, "trajectories(): the table", "Name fewer actions."
    )
    found = []
    with Progress("Tracing", len(series)) as progress:
        for action, stock in series:
            paths = engine.paths(record.seed, record.trials, rows[action], stock, quantity)
            found += [_quantiles(year, shares, weights) for year in paths]
            progress.advance(1)
    table = record.actions.numbered()[np.repeat(actions, len(stocks) * scenario.years)]
    table = table.with_columns(
        stock=pl.Series([stock for _, stock in series for _ in range(scenario.years)]),
        year=np.tile(run_years(scenario), len(series)),
    )
    names = (f"{quantity}_{part}" for part in ("median", "lower", "upper"))
    return with_numbers(table, dict(zip(names, np.array(found, dtype=float).T, strict=True)))


def _quantiles(values: NDArray[np.float32], shares: tuple[float, ...], weights: Floats) -> Floats:
    """The smallest values at which the weight reaches each share."""
    if weights[0] == weights.min() == weights.max():
        ranks = np.ceil(np.array(shares) * len(values) - 1e-9).astype(int) - 1
        values.sort()
        return np.asarray(values[ranks.clip(0)], float)
    return np.asarray(np.quantile(values, shares, weights=weights, method="inverted_cdf"), float)


def differences(record: Record, engine: Engine, baseline: int) -> pl.DataFrame:
    rows = record.actions.for_engine(record.scenario)
    sweep = Sweep(engine, rows, record.seed, record.trials, baseline=rows[baseline])
    if len(rows) == 1:
        zero = np.zeros(1)
        estimates = dict.fromkeys(record.means, (zero, zero))
    else:
        with Progress("Comparing", sweep.work) as progress:
            estimates = sweep.run(progress)[0].estimates(
                record.scenario, record.beliefs, timed=False
            )
    parts = [
        with_numbers(
            record.actions.numbered().with_columns(measure=pl.lit(name)),
            {"difference": mean, "difference_se": error},
        )
        for name, (mean, error) in estimates.items()
    ]
    return pl.concat(parts).sort("action", maintain_order=True)


def generation(record: Record) -> int:
    """The commonest age at return."""
    ages = record.scenario.ages
    return int(max(ages, key=lambda age: ages[age]))


def feasibility_years(record: Record, from_year: int | None, to_year: int | None) -> range:
    """By default, the fished years until the first recovery objective's deadline."""
    scenario, run = record.scenario, run_years(record.scenario)
    earliest = run[0] + generation(record)
    if earliest > run[-1]:
        raise InputError("years: the run is shorter than a generation, so no spawner has a parent.")
    if from_year is None:
        from_year = max(earliest, fished_years(scenario)[0])
    first = whole_number("from_year", from_year, earliest, run[-1])
    if to_year is None:
        deadlines = (scenario.objectives[name].to_year for name in timed_objectives(scenario))
        to_year = max(first, next(deadlines, None) or run[-1])
    return range(first, whole_number("to_year", to_year, first, run[-1]) + 1)


def spawners_per_parent(
    record: Record, engine: Engine, actions: list[int], from_year: int, to_year: int
) -> pl.DataFrame:
    scenario, rows = record.scenario, record.actions.for_engine(record.scenario)
    weights, lag, found = record.trial_weights(), generation(record), []
    for action in actions:
        paths = engine.paths(record.seed, record.trials, rows[action], scenario.stock, "spawners")
        total, counted = np.zeros((2, record.trials))
        for year in range(from_year - scenario.first_year, to_year - scenario.first_year + 1):
            parents = paths[year - lag].astype(float)
            total += np.divide(paths[year], parents, out=np.zeros_like(total), where=parents > 0)
            counted += parents > 0
        pairs = record.trial_pairs()[counted > 0]
        ratios, own = total[counted > 0] / counted[counted > 0], weights[counted > 0]
        if not own.size:
            found.append((np.nan, np.nan))
            continue
        mean = np.average(ratios, weights=own)
        error = np.linalg.norm(np.bincount(pairs, own * (ratios - mean))) / own.sum()
        found.append((mean, error if pairs[0] < pairs[-1] else np.nan))
    names = ("spawners_per_parent", "spawners_per_parent_se")
    return with_numbers(
        record.actions.numbered()[actions], dict(zip(names, np.array(found).T, strict=True))
    )


# Saved results hold these names, which must stay as they are whatever the functions are called.
SAVED_NAMES: dict[object, str] = {
    trials: "trials",
    by_stock: "by_stock",
    trajectories: "trajectories",
    differences: "differences",
    spawners_per_parent: "spawners_per_parent",
}
