"""Scores the forecast on real stocks, with each change to it that was tried.

    python benches/forecast_scores.py BROODS.csv AGENCY.csv REGIONS.csv SMOLTS.csv

BROODS has stock, species, brood_year, spawners and recruits by age. AGENCY has stock, year, agency
and forecast. REGIONS has stock and region. SMOLTS has stock, brood_year, spawners, smolts and
recruits. Each run from 1995 on that has 15 before it is forecast from the years before it alone.
"""

import sys
from dataclasses import replace

import numpy as np
import polars as pl

from cultus._base.notices import collecting
from cultus._fit.parents import uses_smolts
from cultus._fit.returns import Returns
from cultus._fit.usual_forecasts import METHODS, usual_forecasts
from cultus._forecast.totals import totals_of
from cultus._stocks.history import histories
from cultus._stocks.next_run import NextRun, next_run
from cultus._stocks.returns import returns_of

FIRST_YEAR, EARLIER_RUNS = 1995, 15
PLACE = pl.col("quantile")


def miss(name: str) -> pl.Expr:
    return (pl.col(name) / pl.col("run")).log().abs()


SCORES = {
    "forecasts": pl.len(),
    **{name: miss(name).mean() for name in ("median", *METHODS)},
    "bias": (pl.col("median") / pl.col("run")).median(),
    **{f"held_{p}": ((PLACE - 0.5).abs() < p / 200).mean() for p in (50, 80, 95)},
}


def scored_years(returns: Returns, first: int = FIRST_YEAR) -> list[int]:
    years = [year for year, fish in returns.runs.items() if fish]
    return [year for year in years[EARLIER_RUNS:] if year >= first]


def row_of(run: NextRun, returns: Returns) -> dict:
    counted, prediction = returns.runs[run.year], run.prediction
    plain = prediction.draws(2_000, np.random.default_rng(1)).sum(axis=1) / prediction.modelled
    usual = usual_forecasts(returns, np.array([run.year]))
    cut = {year: fish for year, fish in returns.spawners.items() if year < run.year - 4}
    # A zero at the end keeps the missing spawners from being estimated.
    without = {"estimated": cut, "average": cut | {run.year - 1: 0.0}}
    return {
        "stock": run.stock,
        "year": run.year,
        "run": counted,
        "median": run.median,
        "quantile": np.mean(run.draws < counted),
        "median_of_sums": np.median(plain),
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
    sums = table.group_by("stock").agg(miss(new).sum(), miss(old).sum(), pl.len()).sort("stock")
    drawn = np.random.default_rng(0).choice(sums.drop("stock").to_numpy(), (2_000, len(sums)))
    errors, gaps = table.select(miss(old).mean(), miss(new).mean()).row(0), drawn.sum(axis=1)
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
        for year in scored_years(plain, 0):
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
    runs = {(n, y): next_run(n, own, y) for n, own in stocks.items() for y in scored_years(own)}
    table = pl.DataFrame(row_of(run, stocks[run.stock]) for run in runs.values())
    table = table.join(pl.read_csv(broods, columns=["stock", "species"]).unique(), on="stock")
    table = table.join(pl.read_csv(regions, columns=["stock", "region"]), on="stock", how="left")
    table = table.with_columns(half=pl.col("stock").rank("dense") % 2).sort("stock", "year")
    print(table.select(**SCORES), table.group_by("species").agg(**SCORES).sort("species"))

    published = table.join(pl.read_csv(agency), on=["stock", "year"])
    scores = SCORES | {"theirs": miss("forecast").mean()}
    print(published.select(**scores), published.group_by("agency", "region").agg(**scores))
    print("Over the ensemble:", gain(table, "median", "ensemble"))
    print("Over the agencies:", gain(published, "median", "forecast"))

    print("Summing the ages' medians:", gain(table, "median", "median_of_sums"))
    print(
        "  bias before:", table.select((pl.col("median_of_sums") / pl.col("run")).median()).item()
    )
    for name, part in (("half", pl.col("half")), ("from 2010", pl.col("year") >= 2010)):
        for (key,), own in table.group_by(part, maintain_order=True):
            print(f"  {name} {key}:", gain(own, "median", "median_of_sums"))
    print("Estimating four years of missing spawners:", gain(table, "estimated", "average"))
    print("Neighbours' siblings:", gain(with_neighbours(table), "neighbours", "median"))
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
    print("The Bristol Bay total:", bay.select(miss("median").mean(), miss("forecast").mean()))


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    main(*sys.argv[1:])
