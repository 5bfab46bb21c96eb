"""With noise, the engine matches the reference on ocean ages, eggs, stages, rules and strays."""

import numpy as np
import pytest

from chinook import EGGS, OCEAN, STAGES, TRENDS
from detailed_scenarios import (
    FATE,
    FULL,
    GOAL,
    GROUPS,
    LINKED,
    PROGRAMME,
    RAMP,
    SAFE,
    START,
    three_stocks,
)
from reference import comparison
from reference.comparison import both

AT_SEA = {
    "smolt_age": 1,
    "ocean": OCEAN | {"survival": {2: 0.6, 3: 0.75, 4: 0.8}, "vulnerability": {2: 0.2, 3: 0.5}},
}
BY_AGE = {"vulnerability": {3: 0.4, 5: 1.3}, "kept": {3: 0.5, 4: 0.9}, "release_mortality": 0.3}
POINTS = {"points": [[0.5, 0.05], [1.5, 0.15], [1.5, 0.25], [4, 0.4]], "times": "s_msy"}
TIERS = {
    "tiers": [{"from": 0, "rate": 0.05}, {"from": 3000, **GOAL}],
    "on": "spawners",
    "window": 3,
}
PLAN = {
    "ocean": {"by_year": {"2008-2009": {"rate": 0}, "default": POINTS}},
    "mixed": {
        "tiers": [{"from": 0, "rate": 0.1}, {"from": 2, "lines": [RAMP, POINTS]}],
        "times": "s_gen",
    },
    "terminal": {"Alder": TIERS, "Cedar": {"rate": {"2006-2012": 0.1, "default": 0.3}}},
}
UNSURE = {"chance": 0.7, "effect_sigma": 0.5, "start": 2009, "ramp": 3}
ACTIONS = {
    "Ponds": {"stage": "parr", "capacity": 1.5, "low_density": 2.5} | UNSURE,
    "Gravel": {"stage": "fry", "survival": 1.3} | UNSURE,
    "Lake": {"stage": "parr", "survival": 0.9, "end": 2015},
    "Flow": {"stock": "Birch", "stage": "fry", "low_density": 1.4} | UNSURE,
}
SHARED_OUT = [
    {"name": n, "low_density": 0.5, "crowding": c} for n, c in (("fry", 0.3), ("parr", 0.7))
]
ENOUGH = {"quantity": "eggs", "above": 1e7, "when": "end"}
STRAYING = three_stocks(
    FATE
    | AT_SEA
    | BY_AGE
    | {"eggs": EGGS | TRENDS, "outside_strays": {"2010-": 150}}
    | {"hatchery": FULL | {"strays": {"Birch": 0.1, "Cedar": 0.2}}, "age_variation": 0.4},
    {
        "ages": {"4": 0.5, "5": 0.5},
        "hatchery": {"fitness": {"hatchery_optimum": 85}, "weir_removal": 0.3},
    },
    AT_SEA
    | {"hatchery": LINKED | {"strays": {"Alder": 0.3}, "marked": 0.6, "fitness": {}}, "eggs": EGGS},
    **GROUPS,
    rule=PLAN | {"rate_in": "adult_equivalents"},
    assessment={"every": 3},
    objectives={
        "safe": SAFE,
        "enough": ENOUGH,
        "natural": {"quantity": "pni_one_way", "above": 0.7, "when": "end"},
    },
    strategies={"A": PROGRAMME | {"companions": {"Cedar": {"smolt_releases": 100_000}}}},
    run_size_sigma=0.3,
    discount_rate=0.03,
).replace({"ocean.selective": True, "ocean.price": 25})
WILD = three_stocks(
    AT_SEA | BY_AGE | {"eggs": EGGS | TRENDS | {"reference": 2300}, "start_draws": START},
    {
        "eggs": EGGS | TRENDS,
        "age_variation": 0.5,
        "counted_recruits": {"2004": {"2": 40, "3": 900}},
    },
    {"ocean": OCEAN, "female_share": 0.45, "counted_recruits": {"2003": 6000}},
    rule=PLAN,
    run_size_sigma=0.2,
)
IN_STAGES = three_stocks(
    strategies={"A": {"actions": {"Flow": ACTIONS["Flow"]}}},
    rule={"rate": 0.3},
    birch={
        "recruits": {
            "curve": "ricker",
            "alpha": 5,
            "beta": 2e-5,
            "sigma": 0.4,
            "stages": SHARED_OUT,
        }
    },
).replace(
    {
        "smolts": {"stages": STAGES, "sigma": 0.4},
        "recruits": {"curve": "survival", "alpha": 0.1, "sigma": 0.3},
        "strategies": {"A": {"actions": ACTIONS}, "B": {}},
    }
)


@pytest.mark.parametrize("scenario", [WILD, IN_STAGES], ids=["wild", "stages"])
def test_paths_and_outcomes_agree_to_rounding(scenario):
    for found in both(scenario, 101):
        comparison.check_conservation(found)
        comparison.check_to_rounding(found)
        comparison.check_by_stock(found)


def test_hatcheries_that_stray_agree_on_each_instruction_set(instruction_set):
    (found,) = both(STRAYING, 101)
    comparison.check_conservation(found)
    comparison.check_to_rounding(found)
    comparison.check_by_stock(found)


def test_paths_and_outcomes_agree_with_exact_betas():
    comparison.check_with_exact_betas(*both(WILD.replace({"harvest_rate_sd": 0.05}), 64))


def test_whole_fish_agree_without_bias():
    (found,) = both(
        STRAYING.replace(
            {
                "whole_fish": True,
                "years": 18,
                "objectives": None,
                "strategies.A": {
                    "smolt_releases": 600_000,
                    "companions": {"Cedar": {"smolt_releases": 100_000}},
                },
                "assessment": None,
            }
        ),
        48,
    )
    comparison.check_conservation(found)
    for key, ours, theirs in found.pairs_of_paths():
        assert np.isclose(ours, theirs, 0.02, float(theirs.max() > 1)).mean() >= 0.9, key
        assert ours.mean() == pytest.approx(theirs.mean(), rel=0.005), key
