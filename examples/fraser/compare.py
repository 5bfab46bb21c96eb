"""The Fraser's 19 main sockeye stocks under fixed rates, the 2014 plan, and terminal fisheries.

    python compare.py "Production Data_Summary Format.csv" [TRIALS]

The file is the Pacific Salmon Commission's Fraser sockeye production data. This writes the scenario
fraser.toml and the report fraser.html.
"""

import sys
import warnings
from dataclasses import replace
from pathlib import Path

import polars as pl

import cultus

SHOWN = ("Chilko", "Quesnel", "Early Stuart", "Cultus")


def main(file, trials=4_000):
    scenario = cultus.mixed_stock_scenario(
        file,
        Path(__file__).with_name("groups.csv"),
        # Effective females leave out jacks, and the fish that die before they spawn.
        spawners_column="total_broodyr_EFS",
    )
    scenario = scenario.replace(
        {"name": "Fraser River sockeye", "rule": replace(scenario.rule, name="2014 plan")}
    )
    scenario.save("fraser.toml")
    result = cultus.simulate(scenario, trials=int(trials))
    cultus.report(result, "fraser.html")

    rate = pl.format("{}%", (100 * pl.col("rate")).round().cast(int)).replace("0%", "No fishing")
    rule = pl.coalesce("plan", rate).alias("rule")
    stocks = result.by_stock().with_columns(rule)
    failing = stocks.group_by("action", maintain_order=True).agg(pl.sum("p_collapse"))
    catches = result.trials().group_by("action", maintain_order=True).agg("annual_catch")
    millions = (catches["annual_catch"] / 1e6).list
    rules = result.summary().select(
        rule,
        mean_catch=millions.mean(),
        median_catch=millions.median(),
        stocks_below_lower=failing["p_collapse"],
        extra_collapse="extra_collapse",
    )
    risks = stocks.pivot("stock", index="rule", values="p_collapse").select("rule", *SHOWN)
    with pl.Config(
        tbl_rows=-1, fmt_str_lengths=45, float_precision=2, tbl_formatting="ASCII_MARKDOWN"
    ):
        print("Catch in millions a year, and the stocks that end below their lower benchmarks:")
        print(rules)
        print("Four stocks' probabilities of ending below their lower benchmarks:")
        print(risks)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    # The report repeats the warnings.
    warnings.simplefilter("ignore", cultus.CultusWarning)
    main(*sys.argv[1:])
