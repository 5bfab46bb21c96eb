"""Scores the forecast on real stocks, with each change to it that was tried.

    python benches/forecast_scores.py BROODS.csv AGENCY.csv REGIONS.csv SMOLTS.csv

BROODS has stock, species, brood_year, spawners and recruits by age. AGENCY has stock, year, agency
and forecast. REGIONS has stock and region. SMOLTS has stock, brood_year, spawners, smolts and
recruits. Each run from 1995 on that has 15 before it is forecast from the years before it alone.
The earlier runs, with 10 before them, had no part in choosing the model, so they judge each change.
"""

import sys
from dataclasses import replace

import numpy as np
import polars as pl

from cultus._base.notices import collecting
from cultus._fit.next_run import Refinements, predict
from cultus._fit.parents import uses_smolts
from cultus._fit.returns import Returns
from cultus._fit.usual_forecasts import METHODS, usual_forecasts
from cultus._forecast.totals import totals_of
from cultus._stocks.history import histories
from cultus._stocks.next_run import FEWEST_RUNS, NextRun, next_run
from cultus._stocks.returns import returns_of

FIRST_YEAR, EARLIER_RUNS = 1995, 15
PLACE = pl.col("quantile")
LEVELS = np.array([0.025, 0.1, 0.25, 0.75, 0.9, 0.975])


def miss(name: str) -> pl.Expr:
    return (pl.col(name) / pl.col("run")).log().abs()


SCORES = {
    "forecasts": pl.len(),
    **{name: miss(name).mean() for name in ("median", *METHODS)},
    "bias": (pl.col("median") / pl.col("run")).median(),
    **{f"held_{p}": ((PLACE - 0.5).abs() < p / 200).mean() for p in (50, 80, 95)},
}


def counted_years(returns: Returns, earlier_runs: int) -> list[int]:
    return [year for year, fish in returns.runs.items() if fish][earlier_runs:]


def quantile_loss(draws: np.ndarray, run: float) -> float:
    """Twice the mean pinball loss of the 50%, 80% and 95% intervals' ends, on the log scale."""
    gaps = np.log(run / np.quantile(draws, LEVELS))
    return 2 * np.maximum(LEVELS * gaps, (LEVELS - 1) * gaps).mean()


def row_of(run: NextRun, returns: Returns) -> dict:
    def with_only(**refinements: float) -> NextRun:
        cells = run.prediction.years, run.prediction.ages
        return replace(
            run, prediction=predict(run.known, *cells, refinements=Refinements(**refinements))
        )

    counted, basic, even = (
        returns.runs[run.year],
        with_only(maturity=0, memory=0),
        with_only(memory=0),
    )
    usual = usual_forecasts(returns, np.array([run.year]))
    cut = {year: fish for year, fish in returns.spawners.items() if year < run.year - 4}
    # A zero at the end keeps the missing spawners from being estimated.
    without = {"estimated": cut, "average": cut and cut | {run.year - 1: 0.0}}
    return {
        "stock": run.stock,
        "year": run.year,
        "is_scored": run.year >= FIRST_YEAR and run.year in counted_years(returns, EARLIER_RUNS),
        "run": counted,
        "median": run.median,
        "quantile": np.mean(run.draws < counted),
        "even_quantile": np.mean(even.draws < counted),
        "loss": quantile_loss(run.draws, counted),
        "even_loss": quantile_loss(even.draws, counted),
        "basic": basic.median,
        "summed": run.prediction.medians.sum() / run.prediction.modelled,
        "blend": run.median**0.9 * usual["ensemble"][0] ** 0.1,
        "jacks": jack_surprise(run, returns),
        **{name: own[0] for name, own in usual.items()},
        **{
            name: next_run(run.stock, replace(returns, spawners=own), run.year).median
            for name, own in without.items()
        },
    }


def jack_surprise(run: NextRun, returns: Returns) -> float:
    """How far last year's younger siblings of the main age were from their own forecast."""
    age = run.known.main_age - 1
    if not (counted := returns.at(run.year - 1, age)) > 0:
        return np.nan
    last = next_run(run.stock, returns, run.year - 1).prediction
    return np.log(counted / last.medians[last.ages == age][0]) if age in last.ages else np.nan


def gain(table: pl.DataFrame, new: str, old: str) -> str:
    """With a standard error from resampling whole stocks."""
    after, before = (pl.col(name) if "loss" in name else miss(name) for name in (new, old))
    sums = table.group_by("stock").agg(after.sum(), before.sum(), pl.len()).sort("stock")
    drawn = np.random.default_rng(0).choice(sums.drop("stock").to_numpy(), (2_000, len(sums)))
    errors, gaps = table.select(before.mean(), after.mean()).row(0), drawn.sum(axis=1)
    error = np.std((gaps[:, 1] - gaps[:, 0]) / gaps[:, 2])
    return (
        f"{errors[0]:.3f} to {errors[1]:.3f}, a gain of {-np.diff(errors)[0]:.4f} +/- {error:.4f}"
    )


def with_neighbours(table: pl.DataFrame) -> pl.DataFrame:
    """Each half of the stocks is corrected by the slope that the other half shows."""
    jacks, region = pl.col("jacks").fill_nan(None), ("region", "year")
    others = jacks.sum().over(region) - jacks.fill_null(0)
    table = table.drop_nulls("region").with_columns(
        signal=others / (jacks.count().over(region) + 1),
        error=(pl.col("run") / pl.col("median")).log(),
    )
    parts = []
    for half in (0, 1):
        x, y = table.filter(pl.col("half") != half).select("signal", "error").to_numpy().T
        shift = (pl.col("signal") * (x @ y / (x @ x))).exp()
        parts.append(table.filter(half=half).with_columns(neighbours=pl.col("median") * shift))
    return pl.concat(parts)


def smolts_for_spawners(path: str, by_age: dict[str, Returns]) -> pl.DataFrame:
    """Where the stock has returns by age, they are used. Otherwise a brood stands for its run."""
    rows = []
    for (stock,), own in pl.read_csv(path, infer_schema_length=None).group_by("stock"):
        counts = {n: dict(own["brood_year", n].drop_nulls().rows()) for n in own.columns[2:]}
        whole = Returns.of({4: counts["recruits"]}, counts["spawners"])
        plain = by_age.get(
            stock.title().replace(" ", "-"), replace(whole, wait=1, is_by_brood=True)
        )
        by = {"spawners": plain, "smolts": replace(plain, smolts=counts["smolts"], smolt_years=2)}
        for year in counted_years(plain, EARLIER_RUNS):
            if uses_smolts(by["smolts"].before(year), year):
                medians = {name: next_run(stock, by[name], year).median for name in by}
                rows.append({"stock": stock, "run": plain.runs[year], **medians})
    return pl.DataFrame(rows)


def regional_totals(table: pl.DataFrame, runs: dict[tuple[str, int], NextRun]) -> pl.DataFrame:
    rows = []
    for (region, species, year), own in table.drop_nulls("region").group_by(
        "region", "species", "year"
    ):
        if len(own) > 1:
            draws = totals_of([runs[name, year] for name in own["stock"]], [], {}, 0.4)[0].draws
            sums = {"run": own["run"].sum(), "sum_of_medians": own["median"].sum()}
            found = {"median": np.median(draws), "quantile": np.mean(draws < sums["run"])}
            rows.append({"stock": f"{region} {species}", "year": year, **sums, **found})
    return pl.DataFrame(rows)


def main(broods: str, agency: str, regions: str, smolts: str) -> None:
    pl.Config(tbl_rows=30, tbl_cols=14, tbl_width_chars=170, float_precision=3)
    with collecting():
        stocks = {own.stock: returns_of(own) for own in histories(broods)}
    years = ((name, y) for name, own in stocks.items() for y in counted_years(own, FEWEST_RUNS))
    runs = {(name, year): next_run(name, stocks[name], year) for name, year in years}
    table = pl.DataFrame(row_of(run, stocks[run.stock]) for run in runs.values())
    table = table.join(pl.read_csv(broods, columns=["stock", "species"]).unique(), on="stock")
    table = table.join(pl.read_csv(regions, columns=["stock", "region"]), on="stock", how="left")
    table = table.with_columns(half=pl.col("stock").rank("dense") % 2).sort("stock", "year")
    table, earlier = table.filter("is_scored"), table.filter(~pl.col("is_scored"))
    print("Earlier runs:", earlier.select(**SCORES))
    print(table.select(**SCORES), table.group_by("species").agg(**SCORES).sort("species"))

    published = table.join(pl.read_csv(agency), on=["stock", "year"])
    scores = SCORES | {"theirs": miss("forecast").mean()}
    print(published.select(**scores), published.group_by("agency", "region").agg(**scores))
    print("Over the ensemble:", gain(table, "median", "ensemble"))
    print("Over the agencies:", gain(published, "median", "forecast"))

    for name, own in (("Scored", table), ("Earlier", earlier)):
        print(f"{name} runs, {len(own)}:")
        print("  Summing the ages' medians:", gain(own, "summed", "median"))
        print("    and the bias then:", (own["summed"] / own["run"]).median())
        print("  Drifting maturity:", gain(own, "median", "basic"))
        print("  Ranges from recent misses, by quantile loss:", gain(own, "loss", "even_loss"))
        print("  Estimating four years of missing spawners:", gain(own, "estimated", "average"))
        print("  A tenth of the ensemble:", gain(own, "blend", "median"))
        print("  Neighbours' siblings:", gain(with_neighbours(own), "neighbours", "median"))
    for half in (0, 1):
        print(f"Ranges, in half {half}:", gain(table.filter(half=half), "loss", "even_loss"))
    fraser = published.filter(agency="DFO")["even_quantile"]
    print("Without recent misses, DFO's years held", ((fraser - 0.5).abs() < 0.4).mean())
    by_smolts = smolts_for_spawners(smolts, stocks)
    print(f"Smolts, in {len(by_smolts)} broods:", gain(by_smolts, "smolts", "spawners"))
    print(by_smolts.group_by("stock").agg(miss("spawners").mean(), miss("smolts").mean(), pl.len()))

    totals = regional_totals(table, runs)
    print(
        totals.select(**{name: SCORES[name] for name in ("forecasts", "median", "bias", "held_80")})
    )
    print("Totals, from joint draws:", gain(totals, "median", "sum_of_medians"))
    theirs = published.filter(agency="FRI").group_by("year").agg(pl.col("forecast").sum())
    bay = totals.filter(stock="Bristol Bay Sockeye").join(theirs, on="year")
    print(
        "The total of the Bristol Bay stocks:",
        bay.select(miss("median").mean(), miss("forecast").mean()),
    )


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    main(*sys.argv[1:])
