"""Harrison River Chinook: is a cut at sea worth more than the same cut in the river?

    python sea_or_river.py Harrison_chinook_broodtable.csv

That file is Fisheries and Oceans Canada's, and is in the repository
Pacific-salmon-assess/dfo_salmon_compilation. It has spawners, and recruits in adult equivalents.
It has no ages, eggs or fisheries, so every input in ASSUMED is a round figure for a fall Chinook
stock, and was not measured. The report is written to the current folder.
"""

import sys

import polars as pl

import cultus

if len(sys.argv) != 2:
    sys.exit(__doc__)

AGES = {3: 0.25, 4: 0.65, 5: 0.1}
AT_SEA, IN_THE_RIVER = 0.2, 0.1
ASSUMED = {
    "ocean": {
        "survival": {2: 0.7, 3: 0.8, 4: 0.9},
        "vulnerability": {2: 0.2, 3: 0.7},
        # Most young fish are under the size limit.
        "kept": {2: 0.1, 3: 0.7},
        "release_mortality": 0.2,
    },
    "eggs": {
        "fecundity": {3: 4_000, 4: 5_500, 5: 6_500},
        "female_share": {3: 0.25, 4: 0.55, 5: 0.65},
    },
    "smolt_age": 1,
    "harvest_rate_sd": 0.04,
}


def plan(name: str, at_sea: float, in_the_river: float) -> dict:
    return {
        "name": name,
        "ocean": {"rate": round(at_sea, 4)},
        "rate_in": "adult_equivalents",
        "mixed": {"rate": 0},
        "terminal": {"Harrison": {"rate": in_the_river}},
    }


broods = cultus.read_broods(sys.argv[1], spawners_column="total_spawners")
fit = cultus.fit(broods.with_columns(stock=pl.lit("Harrison")), model="ricker_drift", draws=250)
scenario = cultus.scenario_from_fits(fit, ages=AGES, years=12).replace(
    {
        "name": "Harrison Chinook: a cut at sea, or in the river",
        **ASSUMED,
        "assumed": ["ages", *ASSUMED, "rule"],
        "rule": plan("No cut", AT_SEA, IN_THE_RIVER),
        # Either cut takes the total from 28% to 20%, in adult equivalents.
        "alternatives": [
            plan("Cut in the river", AT_SEA, 0),
            plan("Cut at sea", 1 - (1 - AT_SEA) / (1 - IN_THE_RIVER), IN_THE_RIVER),
        ],
    }
)
result = cultus.simulate(scenario, trials=10_000)
cultus.report(result, "harrison.html")
COLUMNS = (
    "plan", "p_recovery", "p_collapse", "exploitation_rate", "annual_ocean_catch",
    "annual_terminal_catch", "annual_incidental_deaths", "eggs",
)  # fmt: skip
with pl.Config(float_precision=3, tbl_cols=-1, tbl_width_chars=200):
    print(result.summary()[COLUMNS])
