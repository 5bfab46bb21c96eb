"""How large a hatchery programme should a small Chinook stock have? From brood table to report.

The stock is invented, and its brood table is simulated. The hatchery's keys are plausible for
Chinook, but are no real programme's. The report is written to the current folder.
"""

from pathlib import Path

import polars as pl

import cultus

broods = cultus.read_broods(Path(__file__).parent / "chinook" / "simulated_broods.csv")
fit = cultus.fit(broods, model="ricker_drift", draws=250)

HATCHERY = {
    "smolts_per_broodstock": 1_500,
    "smolt_to_adult": 0.004,
    "target_pnob": 1,
    "broodstock_share": 0.33,
    "homing": 0.3,
    "reproductive_success": 0.8,
    "fitness": {},
}
SIZES = {f"{size:,} smolts": {"smolt_releases": size} for size in (15_000, 40_000, 80_000, 200_000)}
TAPERED = {"smolt_releases": 80_000, "taper_from": 100, "taper_to": 250}
# Hatchery fish on the spawning grounds are not a recovered stock.
NATURAL = {"quantity": "natural_spawners", "when": "end"}

scenario = cultus.scenario_from_fits(fit, years=40).replace(
    {
        "name": "Programme sizes for a simulated Chinook stock",
        "whole_fish": True,
        "smolt_age": 1,
        # Distant fisheries take their share however weak this stock is.
        "rule": {"rate": 0.5},
        "harvest_rate_sd": 0.08,
        "hatchery": HATCHERY,
        "strategies": {"No hatchery": {}, **SIZES, "80,000, tapered": TAPERED},
        "objectives": {
            "recovery": NATURAL | {"above": "s_msy", "times": 0.8, "at_least": 0.5},
            "collapse": NATURAL | {"below": "s_gen"},
            "natural_influence": {"quantity": "pni", "when": "end", "above": 0.5, "at_least": 0.8},
        },
    }
)
result = cultus.simulate(scenario, trials=10_000)
cultus.report(result, "chinook.html")

# The same programmes, with most of their parents sought from hatchery fish.
mostly_hatchery = cultus.simulate(scenario.replace({"hatchery.target_pnob": 0.2}), trials=10_000)
COLUMNS = (
    "strategy", "p_recovery", "p_collapse", "p_natural_influence", "extinction_risk",
    "natural_spawners", "pni", "fitness", "annual_catch", "annual_releases",
)  # fmt: skip
with pl.Config(float_precision=3, tbl_cols=-1, tbl_width_chars=200):
    for each in (result, mostly_hatchery):
        print(f"Target pNOB {each.scenario.hatchery.target_pnob:g}")
        print(each.summary().select(COLUMNS))
