"""The kokanee model written plainly from its published equations, in float64.

A value is one number or an array over trials. Histories have their latest year first.
"""

import numpy as np

from cultus import _engine

RECRUITMENT, HERITABILITY, POSTERIOR = (0, 100), (0, 101), (0, 102)


def engine_draws(result, stream, count=1):
    """The normals or uniforms that a projection drew, by draw and trial."""
    workers = _engine.Workers(1, result.instruction_set)
    trials = (result.seed, 0, result.trial_count)
    normal = stream == RECRUITMENT
    return _engine.sample(workers, trials, stream, count, normal, paired=False).astype(float)


def engine_paths(result, quantity, row=0):
    """By year and trial."""
    workers = _engine.Workers(1, result.instruction_set)
    return result._job.paths(workers, result._job.settings[row], quantity).astype(float)


def stage(keys, z, first):
    """Beverton-Holt alpha and beta."""
    early = keys["early_life"]
    c1, c2, c3 = early["base_mortality"], early["foraging_mortality"], early["crowding"]
    shares = early["base_share"], early["foraging_share"], early["crowding_share"]
    u1, u2, u3 = shares if first else (1 - share for share in shares)
    alpha = np.exp(-(c1 * u1 + c2 * u2 / z) / 2)
    return alpha, c3 * u3 * (1 - alpha) / (c1 * u1 * z**2 + c2 * u2 * z)


def vulnerability(keys, length):
    fishery = keys["fishery"]
    return 1 / (1 + np.exp(-(length - fishery["vulnerable_length"]) / fishery["vulnerable_spread"]))


def next_autumn(keys, last, *, z, stocking, h2, marine_survival, strength):
    growth, spawning, n = keys["growth"], keys["spawning"], last["numbers"]
    half, m3 = keys["natural_mortality"] / 2, spawning["age3_share"]

    alpha, beta = stage(keys, z, first=False)
    survival = alpha / (1 + beta * (n[0] + stocking))
    wild, stocked = survival * n[0], survival * stocking
    p, s = last["smolt_shares"][3], last["sea_run_shares"][1]
    smolts = wild * (p + h2 * (s - p)) + stocked * (p + h2 * (1 - p))
    older = [n[1], n[2], n[3] * (1 - m3)]
    spring = [wild + stocked - smolts, *(fish * np.exp(-half) for fish in older)]

    density = sum(fish * length**2 for fish, length in zip(n, last["lengths"], strict=True))
    linf = growth["base_length"] + growth["zooplankton_effect"] * z
    linf = linf / (1 + growth["crowding"] * density)
    kept = np.exp(-growth["rate"])
    lengths = [
        growth["fry_length"],
        *(was * kept + linf * (1 - kept) for was in last["lengths"][:4]),
    ]

    alpha, beta = stage(keys, z, first=True)
    numbers, catch = [alpha * last["eggs"] / (1 + beta * last["eggs"]) * strength], 0
    for fish, length in zip(spring, lengths[1:], strict=True):
        fishing = vulnerability(keys, length) * keys["fishery"]["mortality"]
        numbers.append(fish * np.exp(-half - fishing))
        catch = catch + fish * fishing / (fishing + half) * (1 - np.exp(-half - fishing))

    f3, f4 = (
        np.exp(spawning["fecundity_intercept"]) * length ** spawning["fecundity_power"]
        for length in lengths[3:]
    )
    returns = last["smolts"][1] * marine_survival
    sea_run_eggs = returns * spawning["sea_run_fecundity"] / 2
    eggs = (f3 * numbers[3] * m3 + f4 * numbers[4]) / 2 + sea_run_eggs
    autumn = {
        "numbers": numbers,
        "lengths": lengths,
        "eggs": eggs,
        "smolts": [smolts, last["smolts"][0]],
        "smolt_shares": [smolts / (wild + stocked), *last["smolt_shares"][:3]],
        "sea_run_shares": [sea_run_eggs / eggs, last["sea_run_shares"][0]],
    }
    seen = {
        "returns": returns,
        "vulnerable": sum(
            fish * vulnerability(keys, length)
            for fish, length in zip(numbers, lengths, strict=True)
        ),
        "catch": catch,
        "fry": numbers[0],
        "older": sum(numbers[1:]),
        "smolts": smolts,
        "smolt_share": autumn["smolt_shares"][0],
        "spawner_length": lengths[3],
    }
    return autumn, seen


def equilibrium(keys, marine_survival):
    autumn = {
        "numbers": [1e4] * 5,
        "lengths": [200.0] * 5,
        "eggs": 1e6,
        "smolts": [0.0] * 2,
        "smolt_shares": [keys["start"]["smolt_share"]] * 4,
        "sea_run_shares": [0.0] * 2,
    }
    still = {"z": keys["start"]["zooplankton"], "stocking": 0, "h2": 0, "strength": 1}
    for _ in range(400):
        autumn, _ = next_autumn(keys, autumn, marine_survival=marine_survival, **still)
    return autumn


def paths(keys, autumn, zooplankton, normals, **setting):
    """Each quantity by year and trial."""
    sigma, years = keys["early_life"]["sigma"], []
    for z, normal in zip(zooplankton, normals, strict=True):
        strength = np.exp(sigma * normal - sigma**2 / 2)
        autumn, seen = next_autumn(keys, autumn, z=z, strength=strength, **setting)
        years.append(seen)
    return {
        name: np.array([np.broadcast_to(seen[name], normals.shape[1:]) for seen in years])
        for name in years[0]
    }
