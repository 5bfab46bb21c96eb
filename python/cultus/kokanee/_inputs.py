"""Observations as the arrays that the state-space model takes, with the limits of its priors."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.errors import InputError, number, one_of
from cultus._base.notices import caution, warn
from cultus.kokanee._observations import Observations
from cultus.kokanee._parameters import Parameters

# The upper ends of the paper's uniform priors, each with the highest that a user may set.
_LIMITS = {
    "early_life.base_mortality": (10.0, 100.0),
    "early_life.foraging_mortality": (10.0, 1e6),
    "early_life.crowding": (1.0, 1e6),
    "growth.rate": (2.0, 10.0),
    "growth.base_length": (10_000.0, 1e5),
    "growth.zooplankton_effect": (50.0, 1e4),
    "growth.crowding": (1e-9, 1e-3),
    "fishery.mortality": (1.0, 10.0),
    "first.numbers": (500_000.0, 1e12),
}


def checked_limits(given: Mapping[str, float] | None) -> dict[str, float]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"prior_limits: {given!r} must be a dict, as {{'first.numbers': 5e6}}.")
    limits = {name: usual for name, (usual, _) in _LIMITS.items()}
    for name, value in (given or {}).items():
        _, highest = _LIMITS[one_of("prior_limits", name, _LIMITS)]
        limits[name] = number(f"prior_limits: {name}", value, 1e-15, highest)
    return limits


def model_data(
    observations: Observations, parameters: Parameters, limits: dict[str, float]
) -> dict[str, Any]:
    yearly = observations.yearly
    data: dict[str, Any] = {"constants": parameters.biology(), "limits": limits}
    for name in ("fry", "older", "catch", "smolts"):
        data[f"{name}_counted"] = yearly[name].is_not_null().to_numpy()
        # What stands in for a missing value is masked out of the likelihood.
        data[name] = yearly[name].fill_null(1.0).to_numpy()
    data["stocked"] = yearly["stocked"].fill_null(0.0).to_numpy()

    for name in ("zooplankton", "returns"):
        data[name] = yearly[name].fill_null(strategy="mean").to_numpy()
    if gaps := yearly.filter(yearly["zooplankton"].is_null())["year"].to_list():
        warn(
            caution(
                "zooplankton_missing",
                f"zooplankton: is missing in {', '.join(map(str, gaps))}, when nothing else was "
                "observed either. The mean of the other years stands in.",
            )
        )

    counted, smolts = data["smolts_counted"], data["smolts"]
    errors = yearly["smolts_se"].to_numpy()
    spread = max(smolts[counted].std(ddof=1), errors[counted].mean())
    data["smolts"] = np.where(counted, smolts, smolts[counted].mean())
    data["smolts_se"] = np.where(counted, errors, spread)

    data |= _length_statistics(observations)
    return data | {"guess": _guesses(data)}


def _length_statistics(observations: Observations) -> dict[str, Floats]:
    year, age, length = (column.to_numpy() for column in observations.lengths)
    cell = (year - observations.yearly["year"][0], age)
    fish, total, squares = np.zeros((3, len(observations.yearly), 5))
    np.add.at(fish, cell, 1)
    np.add.at(total, cell, length)
    mean = total / np.maximum(fish, 1)
    np.add.at(squares, cell, (length - mean[cell]) ** 2)
    return {"measured": fish, "mean_length": mean, "length_squares": squares}


def _guesses(data: Mapping[str, Any]) -> dict[str, Any]:
    """Rough values, which only place the sampler's coordinates."""

    def filled(name: str) -> Floats:
        counted = data[f"{name}_counted"]
        usual = float(np.exp(np.log(data[name][counted]).mean()))
        return np.asarray(np.where(counted, data[name], usual))

    fry, older = filled("fry"), filled("older")
    fish = data["measured"].sum(axis=0)
    summed = (data["measured"] * data["mean_length"]).sum(axis=0)
    fry_length = summed[0] / fish[0] if fish[0] else 50.0
    kept = np.exp(-0.5 * np.arange(1, 5))
    grown = fish[1:] @ (1 - kept)
    longest = (summed[1:].sum() - fry_length * fish[1:] @ kept) / grown if grown else 300.0
    longest = max(longest, 150.0)
    shares = np.array([0.62, 0.26, 0.11, 0.01])
    return {
        "fry": fry[1:],
        "first_numbers": np.append(fry[0], older[0] * shares),
        "fry_length": fry_length,
        "asymptotic_length": longest,
        "density": older.mean() * shares @ (fry_length * kept + longest * (1 - kept)) ** 2,
        "crowding": data["zooplankton"].mean() ** 2 / fry.mean(),
    }
