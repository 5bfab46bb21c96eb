"""Will the Scorff's Atlantic salmon meet their egg limit, and does angling matter?

The counts, the eggs of each sea age and the limit are those of the ORE DiaPFC observatory, which
returns.csv credits. The inputs in ASSUMED are not. The report is written to the current folder.
"""

from pathlib import Path

import polars as pl

import cultus

# One-sea-winter and multi-sea-winter fish, as if all had left the river as one-year-old smolts.
GRILSE, SALMON = 3, 4
FECUNDITY, FEMALE_SHARE = {GRILSE: 3_485, SALMON: 5_569}, {GRILSE: 0.45, SALMON: 0.8}
# 3 eggs a square metre. The area is what the observatory's eggs and its ratios to the limit imply.
LIMIT = {"eggs_per_area": 3, "area": 229_000}
ASSUMED = ["ages", "harvest_rate_sd"]

counts = pl.read_csv(Path(__file__).parent / "returns.csv", comment_prefix="#")
broods = counts.select(
    stock=pl.lit("Scorff"),
    brood_year="year",
    spawners=pl.col("spawners_1sw") + pl.col("spawners_msw"),
    recruits_age3=pl.col("returns_1sw").shift(-GRILSE),
    recruits_age4=pl.col("returns_msw").shift(-SALMON),
)
fit = cultus.fit(broods, model="ricker_drift", draws=250)

columns = {GRILSE: "1sw", SALMON: "msw"}
spawned = {age: counts[f"spawners_{name}"].sum() for age, name in columns.items()}
eggs = sum(spawned[age] * FECUNDITY[age] * FEMALE_SHARE[age] for age in columns)
# Anglers have taken a larger share of the older fish.
escaped = {age: spawned[age] / counts[f"returns_{name}"].sum() for age, name in columns.items()}
vulnerability = pl.Series([escaped[SALMON]]).log(escaped[GRILSE]).item()

ONLY_ABOVE_THE_LIMIT = [{"from": 0, "rate": 0}, {"from": 1, "rate": 0.1}]
scenario = cultus.scenario_from_fits(fit, years=12).replace(
    {
        "name": "Atlantic salmon of the Scorff, against their egg limit",
        "assumed": ASSUMED,
        "cautions": [
            "Sea ages were counted, but total ages assume that every smolt is one year old. The "
            "area is worked back from the observatory's own ratios of eggs to the limit."
        ],
        "eggs": {
            "fecundity": FECUNDITY,
            "female_share": FEMALE_SHARE,
            "reference": round(eggs / sum(spawned.values())),
            **LIMIT,
        },
        "vulnerability": {SALMON: round(vulnerability, 2)},
        "harvest_rate_sd": 0.03,
        "rule": {"rate": round(1 - escaped[GRILSE], 2)},
        "alternatives": [
            {"rate": 0},
            {"tiers": ONLY_ABOVE_THE_LIMIT, "on": "spawners", "window": 3, "times": "egg_limit"},
        ],
        "objectives": {
            "recovery": {"quantity": "eggs", "above": "egg_limit", "when": "end", "at_least": 0.75},
            "collapse": {"quantity": "eggs", "below": "egg_limit", "times": 0.25, "when": "end"},
        },
    }
)
result = cultus.simulate(scenario, trials=10_000)
cultus.report(result, "scorff.html")
with pl.Config(float_precision=2, tbl_cols=-1, tbl_width_chars=200, fmt_str_lengths=80):
    print(
        result.summary()[
            "plan", "rate", "p_recovery", "p_collapse", "eggs_over_limit", "annual_catch"
        ]
    )
