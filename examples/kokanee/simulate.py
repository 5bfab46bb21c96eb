"""Makes the SIMULATED tables in this folder. No fish was counted or measured for them.

The truth is the illustrative preset, run for 18 years from its equilibrium with a fifth of the
yearlings smolting. This plain version of the model shares no code with the engine or the fit.

    python examples/kokanee/simulate.py
"""

import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

SEED = 1
YEARS = range(2001, 2019)
PRESET = tomllib.loads((files("cultus") / "presets/kokanee/alouette.toml").read_text("utf-8"))
ERRORS = {"fry": 0.35, "older": 0.35, "catch": 0.2, "length_cv": 0.1}
SMOLT_CV = 0.1
FISH_MEASURED = 10  # of each age, each year
NOT_SURVEYED = {
    "fry": [2005, 2012],
    "older": [2005, 2012],
    "catch": [2001, 2002, 2009, 2014],
    "smolts": [2001, 2002, 2010],
    "length": [2003, 2012],
}


def survivors(fish: float, zooplankton: float, *, first_stage: bool) -> float:
    early = PRESET["early_life"]
    shares = np.array([early["base_share"], early["foraging_share"], early["crowding_share"]])
    hazards = [early["base_mortality"], early["foraging_mortality"], early["crowding"]]
    base, foraging, crowding = hazards * (shares if first_stage else 1 - shares)
    alpha = np.exp(-(base + foraging / zooplankton) / 2)
    beta = crowding * (1 - alpha) / (base * zooplankton**2 + foraging * zooplankton)
    return float(alpha * fish / (1 + beta * fish))


def next_autumn(last: dict[str, Any], zooplankton: float, strength: float) -> dict[str, Any]:
    growth, fishery, spawning = PRESET["growth"], PRESET["fishery"], PRESET["spawning"]
    half = PRESET["natural_mortality"] / 2
    yearlings = survivors(last["numbers"][0], zooplankton, first_stage=False)
    smolts = yearlings * PRESET["start"]["smolt_share"]
    older = last["numbers"][1:4] * np.exp(-half) * [1, 1, 1 - spawning["age3_share"]]
    spring = np.append(yearlings - smolts, older)

    longest = growth["base_length"] + growth["zooplankton_effect"] * zooplankton
    longest /= 1 + growth["crowding"] * np.sum(last["numbers"] * last["lengths"] ** 2)
    lengths = longest + (last["lengths"][:4] - longest) * np.exp(-growth["rate"])
    excess = (lengths - fishery["vulnerable_length"]) / fishery["vulnerable_spread"]
    fishing = fishery["mortality"] / (1 + np.exp(-excess))
    autumn = spring * np.exp(-half - fishing)

    returns = PRESET["marine_survival"] * last["earlier_smolts"]
    fecundity = np.exp(spawning["fecundity_intercept"]) * lengths ** spawning["fecundity_power"]
    eggs = np.sum(fecundity * autumn * [0, 0, spawning["age3_share"], 1])
    fry = survivors(last["eggs"], zooplankton, first_stage=True) * strength
    return {
        "numbers": np.append(fry, autumn),
        "lengths": np.append(growth["fry_length"], lengths),
        "longest": longest,
        "eggs": (eggs + returns * spawning["sea_run_fecundity"]) / 2,
        "fry": fry,
        "older": autumn.sum(),
        "catch": np.sum((spring - autumn) * fishing / (fishing + half)),
        "smolts": smolts,
        "earlier_smolts": last["smolts"],
        "returns": returns,
    }


def equilibrium() -> dict[str, Any]:
    autumn = {"numbers": np.full(5, 1e4), "lengths": np.full(5, 200.0), "eggs": 1e6}
    autumn |= {"smolts": 0.0, "earlier_smolts": 0.0}
    for _ in range(500):
        autumn = next_autumn(autumn, PRESET["start"]["zooplankton"], 1.0)
    return autumn


def true_values() -> dict[str, float]:
    """Under the names that a fit's summary uses."""
    first = equilibrium()
    values = {"natural_mortality": PRESET["natural_mortality"]}
    values["fishery.mortality"] = PRESET["fishery"]["mortality"]
    for table, keys in (("growth", PRESET["growth"]), ("early_life", PRESET["early_life"])):
        values |= {f"{table}.{key}": value for key, value in keys.items()}
    values["first.asymptotic_length"] = first["longest"]
    values |= {f"first.numbers.{age}": fish for age, fish in enumerate(first["numbers"])}
    return values | {f"error.{name}": value for name, value in ERRORS.items()}


def simulate(seed: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The yearly table and the table of lengths."""
    random = np.random.default_rng(seed)
    sigma, autumn = PRESET["early_life"]["sigma"], equilibrium()
    yearly, lengths = [], []
    for year in YEARS:
        zooplankton = round(PRESET["start"]["zooplankton"] * random.lognormal(0, 0.3), 2)
        if year > YEARS[0]:
            autumn = next_autumn(autumn, zooplankton, random.lognormal(-(sigma**2) / 2, sigma))
        row = {"year": year, "zooplankton": zooplankton}
        for name in ("fry", "older", "catch"):
            row[name] = max(1, round(autumn[name] * random.lognormal(0, ERRORS[name])))
        row["smolts"] = round(autumn["smolts"] * random.normal(1, SMOLT_CV))
        row["smolts_se"] = max(1, round(autumn["smolts"] * SMOLT_CV))
        row["returns"] = round(autumn["returns"])
        missed = [name for name, years in NOT_SURVEYED.items() if year in years]
        yearly.append({k: None if k.removesuffix("_se") in missed else v for k, v in row.items()})
        for age, length in enumerate([] if "length" in missed else autumn["lengths"]):
            sample = length * random.normal(1, ERRORS["length_cv"], FISH_MEASURED)
            lengths += [{"year": year, "age": age, "length": round(fish, 1)} for fish in sample]
    return pl.DataFrame(yearly), pl.DataFrame(lengths)


if __name__ == "__main__":
    truth = pl.DataFrame(list(true_values().items()), ["parameter", "value"], orient="row")
    truth = truth.with_columns(pl.col("value").round_sig_figs(5))
    for name, table in zip(("years", "lengths", "truth"), (*simulate(SEED), truth), strict=True):
        label = "# SIMULATED by simulate.py. These are not data from any lake.\n"
        path = Path(__file__).with_name(f"simulated_{name}.csv")
        path.write_text(label + table.write_csv(), encoding="utf-8")
