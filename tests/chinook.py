"""Invented stocks with no noise, whose outcomes can be worked out by hand."""

import cultus
from scenarios import last_year

OCEAN = {
    "survival": {3: 0.75, 4: 0.8},
    "vulnerability": {3: 0.5},
    "kept": {3: 0.4},
    "release_mortality": 0.25,
}
EGGS = {"fecundity": {3: 3000, 4: 4500, 5: 6000}, "female_share": {3: 0.1, 4: 0.5, 5: 0.7}}
TRENDS = {"age_trend": -0.03, "fecundity_trend": -0.005, "trend_years": 20}
LIMIT = {"eggs_per_area": 2.5, "area": 1_800_000}
STAGES = [
    {"name": "eggs", "low_density": 2000},
    {"name": "fry", "low_density": 0.2, "capacity": 2_000_000},
    {"name": "parr", "low_density": 0.3, "capacity": 200_000},
    {"name": "smolts", "low_density": 0.5, "capacity": 100_000},
]


def chinook(sea_rate=0.2, rate_in=None, **changes):
    keys = {
        "stock": "Alder",
        "first_year": 2023,
        "years": 400,
        "spawners": [4000] * 5,
        "ages": {3: 0.2, 4: 0.5, 5: 0.3},
        "recruits": {"curve": "ricker", "alpha": 3, "beta": 0.0002, "sigma": 0},
        "ocean": OCEAN,
        "rule": {"ocean": {"rate": sea_rate}, "mixed": {"rate": 0.25}, "rate_in": rate_in},
    }
    return cultus.Scenario(**keys | changes)


def in_stages(**changes):
    keys = {
        "recruits": None,
        "ocean": None,
        "spawners": [1000] * 5,
        "ages": {4: 1},
        "smolts": {"stages": STAGES, "sigma": 0},
        "marine_survival": {"mean": 0.05},
        "rule": {"rate": 0.2},
    }
    return chinook(**keys | changes)


def settled(scenario, *quantities):
    return [last_year(scenario, quantity) for quantity in quantities]
