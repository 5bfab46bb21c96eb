"""Would the model have foreseen the Fraser's runs? It is fitted to broods up to 2003 alone.

    python realism.py "Production Data_Summary Format.csv" [TRIALS] [LAST_YEAR]

The counted total runs of later years are set against two bands. One is given the spawners that
were counted, which is the fair test. The other is projected from 2003 at the losses that followed.
That is only an illustration, since those losses answered to the runs that really came.
"""

import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import polars as pl

import cultus

LAST_BROOD = 2003
CYCLIC = {"Early Stuart", "Scotch", "Seymour", "Late Stuart", "Quesnel", "Late Shuswap", "Portage"}
# Fishing starts when the focal stock's counts end, so it always has them. It is a tiny stock.
FOCAL = "Cultus"
BANDS = ("Given the counted spawners", "Projected at the losses that followed")


def main(file, trials=2_000, last_year=2022):
    years = range(LAST_BROOD + 5, int(last_year) + 1)
    names = pl.read_csv(Path(__file__).with_name("groups.csv"), comment_prefix="#")["stock"]
    names = sorted(names, key=lambda name: name != FOCAL)
    females = cultus.read_broods(file, stock=names, spawners_column="total_broodyr_EFS")
    counts = counts_by_year(cultus.read_broods(file, stock=names), females)
    early = females.filter(pl.col("brood_year") <= LAST_BROOD)
    # Cultus's females of 1999-2001 were not counted. A stand-in starts the run, but is not fitted.
    gap = pl.col("spawners").is_null() & (pl.col("brood_year") > LAST_BROOD - 8)
    early = early.join(
        counts, left_on=["stock", "brood_year"], right_on=["stock", "year"], how="left"
    )
    early = early.with_columns(
        pl.when(~gap).then(pl.col("^recruits.*$")),
        spawners=pl.when(gap).then("females").otherwise("spawners"),
    ).select(females.columns)
    models = {name: "larkin_drift" if name in CYCLIC else "ricker_drift" for name in names}
    fits = [cultus.fit(early, stock=name, model=model) for name, model in models.items()]
    scenario = cultus.scenario_from_fits(fits[0], fits[1:])

    runs = np.array([counts.filter(year=year)["run"].sum() for year in years])
    figure, axes = plt.subplots(1, 2, figsize=(10, 4), sharey=True, layout="constrained")
    for title, ax in zip(BANDS, axes, strict=True):
        given = names if title == BANDS[0] else [FOCAL]
        drawn = np.array([total_run(scenario, counts, given, y, int(trials)) for y in years]).T
        describe(title, years, drawn, runs)
        draw(ax, title, years, drawn / 1e6, runs / 1e6)
    axes[0].set_ylabel("Total run of the 19 stocks (millions)")
    axes[0].legend(loc="lower left", frameon=False, ncols=2)
    figure.savefig("fraser-realism.png", dpi=110)


def counts_by_year(broods, females):
    """Each stock's run, its effective females, and the share of the run that did not spawn."""
    by_age = broods.unpivot(pl.selectors.contains("_age"), index=["stock", "brood_year"])
    year = pl.col("brood_year") + pl.col("variable").str.extract(r"(\d+)").cast(int)
    runs = by_age.group_by("stock", year=year).agg(run=pl.col("value").sum())
    spawners = broods.join(females, on=["stock", "brood_year"], suffix="_female").select(
        "stock",
        "spawners",
        year="brood_year",
        females=pl.coalesce("spawners_female", pl.col("spawners") / 2),
    )
    lost = (1 - pl.col("spawners") / pl.col("run")).clip(0, 1).fill_nan(None)
    found = runs.join(spawners, on=["stock", "year"], how="left").with_columns(lost=lost)
    return found.with_columns(
        pl.col("lost").fill_null(pl.col("lost").median().over("year")).fill_null(0),
        # Late Shuswap's 2004 was not counted. Broods after 2019 come back too late to matter.
        pl.col("females").fill_null(pl.col("females").min().over("stock")),
    ).sort("year")


def total_run(scenario, counts, given, year, trials):
    """By trial. It is the catch of a fishery that opens in that one year, and takes every fish."""
    changes = {"years": year - scenario.first_year + 1, "objectives": None, "harvest_rate_sd": 0}
    later = counts.filter(pl.col("year").is_between(LAST_BROOD + 1, year - 1))
    for (name,), own in later.group_by("stock"):
        key = "" if name == FOCAL else f'companions."{name}".'
        changes[key + "last_year"] = None
        if name in given:
            earlier = scenario.companions.get(name, scenario).spawners
            changes[key + "spawners"] = [*earlier, *own["females"]]
        else:
            # These are all the losses, so there is no other en-route loss and no fishing.
            changes[key + "en_route_mortality"] = {str(y): n for y, n in own["year", "lost"].rows()}
            changes[key + "en_route_mortality"]["default"] = 0
    result = cultus.simulate(scenario.replace(changes), cultus.FixedRate(rate=1), trials=trials)
    return result.trials()["annual_catch"].to_numpy()


def describe(title, years, drawn, runs):
    places = (drawn < runs).mean(axis=0)
    print(f"{title}, {years[0]}-{years[-1]}:")
    for level in (0.8, 0.95):
        below, above = (places < (1 - level) / 2).sum(), (places > (1 + level) / 2).sum()
        inside = len(runs) - below - above
        print(f"  {level:.0%} band: {inside} years inside, {below} below, {above} above")
    print(
        f"  Mean run: {runs.mean() / 1e6:.1f} million counted, {drawn.mean() / 1e6:.1f} forecast, "
        f"{np.median(drawn, axis=0).mean() / 1e6:.1f} of the yearly medians"
    )


def draw(ax, title, years, drawn, runs):
    for level, alpha in ((0.95, 0.15), (0.8, 0.3)):
        band = np.quantile(drawn, [(1 - level) / 2, (1 + level) / 2], axis=0)
        ax.fill_between(years, *band, color="C0", alpha=alpha, lw=0, label=f"{level:.0%} band")
    ax.plot(years, np.median(drawn, axis=0), color="C0", label="Median")
    ax.plot(years, runs, "ko", label="Counted")
    ax.set(title=title, yscale="log", xticks=years[::2], xlabel="Year of return")
    ax.yaxis.set_major_formatter("{x:g}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", cultus.CultusWarning)
    main(*sys.argv[1:])
