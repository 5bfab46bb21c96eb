"""Times the kokanee projection beside a plain numba loop of the same model.

Run `python benches/kokanee.py [--threads N] [--trials N]`. Cultus is timed from the call to its
summary table. The loop is timed without its compilation, its equilibrium or its quantiles.
"""

import argparse
import math
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

import cultus
from timing import AFTER_NUMBA, best_seconds

Floats = NDArray[np.float64]
REPEATS = 5
# Where each part of an autumn stands in the state. Histories have their latest year first.
N, L, EGGS, SMOLTS, SHARES, SEA_RUN, SIZE = 0, 5, 10, 11, 13, 17, 19


class Lake(NamedTuple):
    """The preset, with all that is the same every year worked out once."""

    alpha1: float
    beta1: float
    alpha2: float
    beta2: float
    sigma: float
    longest: float
    crowding: float
    kept: float
    fry_length: float
    half: float
    overwinter: float
    fishing: float
    vulnerable_length: float
    vulnerable_spread: float
    age3_share: float
    fecundity: float
    fecundity_power: float
    sea_run_fecundity: float
    marine_survival: float

    @classmethod
    def of(cls, keys: dict) -> "Lake":
        early, growth, fishery, spawning = (
            keys[name] for name in ("early_life", "growth", "fishery", "spawning")
        )
        z = keys["start"]["zooplankton"]
        hazards = np.array(
            [early["base_mortality"], early["foraging_mortality"], early["crowding"]]
        )
        shares = np.array([early["base_share"], early["foraging_share"], early["crowding_share"]])
        stages = []
        for c1, c2, c3 in (hazards * shares, hazards * (1 - shares)):
            alpha = math.exp(-(c1 + c2 / z) / 2)
            stages += [alpha, c3 * (1 - alpha) / (c1 * z**2 + c2 * z)]
        return cls(
            *stages,
            sigma=early["sigma"],
            longest=growth["base_length"] + growth["zooplankton_effect"] * z,
            crowding=growth["crowding"],
            kept=math.exp(-growth["rate"]),
            fry_length=growth["fry_length"],
            half=keys["natural_mortality"] / 2,
            overwinter=math.exp(-keys["natural_mortality"] / 2),
            fishing=fishery["mortality"],
            vulnerable_length=fishery["vulnerable_length"],
            vulnerable_spread=fishery["vulnerable_spread"],
            age3_share=spawning["age3_share"],
            fecundity=math.exp(spawning["fecundity_intercept"]),
            fecundity_power=spawning["fecundity_power"],
            sea_run_fecundity=spawning["sea_run_fecundity"],
            marine_survival=keys["marine_survival"][0],
        )


@numba.njit(fastmath=True, inline="always")
def advance(
    lake: Lake, x: Floats, stocking: float, heritability: float, strength: float
) -> tuple[float, float]:
    """Moves the state `x` on a year, and gives the returns and the vulnerable residents."""
    survival = lake.alpha2 / (1 + lake.beta2 * (x[N] + stocking))
    wild, stocked, p = survival * x[N], survival * stocking, x[SHARES + 3]
    smolts = wild * (p + heritability * (x[SEA_RUN + 1] - p))
    smolts += stocked * (p + heritability * (1 - p))

    density = 0.0
    for age in range(5):
        density += x[N + age] * x[L + age] ** 2
    growth = lake.longest / (1 + lake.crowding * density) * (1 - lake.kept)
    x[N + 3] *= 1 - lake.age3_share
    vulnerable = 0.0
    for age in range(4, 0, -1):
        spring = wild + stocked - smolts if age == 1 else x[N + age - 1] * lake.overwinter
        x[L + age] = x[L + age - 1] * lake.kept + growth
        v = 1 / (1 + math.exp((lake.vulnerable_length - x[L + age]) / lake.vulnerable_spread))
        x[N + age] = spring * math.exp(-lake.half - v * lake.fishing)
        vulnerable += v * x[N + age]
    x[N] = lake.alpha1 * x[EGGS] / (1 + lake.beta1 * x[EGGS]) * strength
    vulnerable += x[N] / (1 + math.exp((lake.vulnerable_length - x[L]) / lake.vulnerable_spread))

    returns = x[SMOLTS + 1] * lake.marine_survival
    sea_run_eggs = returns * lake.sea_run_fecundity / 2
    age3 = x[L + 3] ** lake.fecundity_power * x[N + 3] * lake.age3_share
    age4 = x[L + 4] ** lake.fecundity_power * x[N + 4]
    x[EGGS] = lake.fecundity * (age3 + age4) / 2 + sea_run_eggs
    for back in range(3, 0, -1):
        x[SHARES + back] = x[SHARES + back - 1]
    x[SHARES] = smolts / (wild + stocked)
    x[SMOLTS + 1], x[SMOLTS] = x[SMOLTS], smolts
    x[SEA_RUN + 1], x[SEA_RUN] = x[SEA_RUN], sea_run_eggs / x[EGGS]
    return returns, vulnerable


@numba.njit(fastmath=True)
def equilibrium(lake: Lake, smolt_share: float) -> Floats:
    x = np.zeros(SIZE)
    x[N:L], x[L:EGGS], x[EGGS], x[SHARES:SEA_RUN] = 1e4, 200.0, 1e6, smolt_share
    x[L] = lake.fry_length
    for _ in range(1_000):
        advance(lake, x, 0.0, 0.0, 1.0)
    return x


@numba.njit(parallel=True, fastmath=True)
def plain_loop(lake: Lake, start: Floats, levels: Floats, years: int, trials: int) -> Floats:
    last = np.empty((len(levels), 2, trials))
    for level in range(len(levels)):
        for trial in numba.prange(trials):
            x, heritability = start.copy(), np.random.random()  # noqa: NPY002
            for _ in range(years):
                noise = np.random.normal(-(lake.sigma**2) / 2, lake.sigma)  # noqa: NPY002
                found = advance(lake, x, levels[level], heritability, math.exp(noise))
                last[level, 0, trial], last[level, 1, trial] = found
    return last


def compare(stocking: list[float], trials: int, threads: int) -> None:
    def ours() -> "cultus.kokanee.Projection":
        return cultus.kokanee.project(
            stocking=stocking, trials=trials, threads=threads, progress=False
        )

    result = ours()
    keys = result.parameters
    lake = Lake.of(keys)
    start = equilibrium(lake, keys["start"]["smolt_share"])

    def theirs() -> Floats:
        return plain_loop(lake, start, np.array(stocking), keys["years"], trials)

    # The race means nothing unless both run the same model: half must fall below each median.
    medians = result.summary().select("returns_median", "vulnerable_median").to_numpy()
    below = (theirs() < medians[..., None]).mean(axis=2)
    if np.abs(below - 0.5).max() > 5 * math.sqrt(0.5 / trials):
        raise SystemExit(f"The loop and Cultus disagree. Shares below the medians:\n{below}")

    times = best_seconds(lambda: ours().summary(), theirs, repeats=REPEATS, rest=AFTER_NUMBA)
    fast, slow = len(stocking) * trials / threads / np.array(times)
    print(f"{len(stocking):>15}  {fast:>12,.0f}  {slow:>10,.0f}  {fast / slow:>5.1f}x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=numba.get_num_threads())
    parser.add_argument("--trials", type=int, default=50_000)
    options = parser.parse_args()
    numba.set_num_threads(options.threads)
    preset = cultus.kokanee.project(trials=1)
    print(
        f"Trials a second a thread, best of {REPEATS}: {options.trials:,} trials a level, "
        f"threads {options.threads}, {preset.instruction_set}"
    )
    print(f"{'stocking levels':>15}  {'cultus':>12}  {'numba':>10}  {'ratio':>6}")
    levels = preset.parameters["stocking"]
    for stocking in (levels[-1:], levels):
        compare(stocking, options.trials, options.threads)


if __name__ == "__main__":
    main()
