"""Checks that 90% intervals hold the truth on simulated run tables with rough counts.

Each table is fitted twice: by the state-space model, and as a brood table whose counts are exact.
The spawners of a simulated stock are its own earlier recruits, less a harvest.
"""

import argparse
import warnings
from collections import defaultdict

import numpy as np
import polars as pl
from scipy.special import lambertw

import cultus

LEVEL = 0.9
FIRST_YEAR = 1981
AGES = {4: 0.3, 5: 0.55, 6: 0.15}
_BEFORE = 30


def simulated(
    seed: int,
    *,
    years: int = 40,
    ages: dict[int, float] = AGES,
    escapement_cv: float = 0.4,
    harvest_cv: float = 0.25,
    sample_size: int = 50,
    curve: str = "ricker",
) -> tuple[pl.DataFrame, dict[str, float], dict[str, np.ndarray]]:
    """A run table of a stock with runs of luck, its parameters, and its true fish by year."""
    random = np.random.default_rng(seed)
    log_alpha, beta = random.uniform(1, 2), 1 / random.lognormal(np.log(20_000), 0.5)
    sigma, rho = random.uniform(0.3, 0.7), random.uniform(0, 0.6)
    # Both curves then have the same unfished equilibrium.
    half = log_alpha / beta / np.expm1(log_alpha)
    total, shares, noise = _BEFORE + years, np.array(list(ages.values())), 0.0
    by_age = np.zeros((total + max(ages), len(ages)))
    for column, age in enumerate(ages):
        by_age[:age, column] = shares[column] * log_alpha / beta
    rates, recruits = random.beta(3, 4, total), np.zeros(total)
    for year in range(total):
        spawners, noise = (
            by_age[year].sum() * (1 - rates[year]),
            rho * noise + random.normal(0, sigma),
        )
        crowding = beta * spawners if curve == "ricker" else np.log1p(spawners / half)
        recruits[year] = spawners * np.exp(log_alpha - crowding + noise)
        returns = recruits[year] * random.dirichlet(25 * shares)
        by_age[year + np.array(list(ages)), range(len(ages))] = returns
    by_age, rates = by_age[_BEFORE:total], rates[_BEFORE:]
    run = by_age.sum(axis=1)
    fish = {"spawners": run * (1 - rates), "harvest": run * rates, "recruits": recruits[_BEFORE:]}

    def counted(true: np.ndarray, cv: float) -> np.ndarray:
        return true * random.lognormal(0, np.sqrt(np.log1p(cv**2)), years)

    aged = random.multinomial(sample_size, by_age / run[:, None]).astype(float)
    table = {
        "stock": "Creek",
        "year": FIRST_YEAR + np.arange(years),
        "escapement": counted(fish["spawners"], escapement_cv),
        "escapement_cv": escapement_cv,
        "harvest": counted(fish["harvest"], harvest_cv),
        "harvest_cv": harvest_cv,
        **{f"age{age}": own for age, own in zip(ages, aged.T, strict=True)},
    }
    u_msy = 1 - lambertw(np.exp(1 - log_alpha)).real
    truth = {"beta": beta, "s_msy": u_msy / beta, "u_msy": u_msy}
    if curve != "ricker":
        root = np.exp(log_alpha / 2)
        truth = {"half_saturation": half, "s_msy": half * (root - 1), "u_msy": 1 - 1 / root}
    return pl.DataFrame(table), truth | {"log_alpha": log_alpha, "sigma": sigma, "rho": rho}, fish


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=300, help="simulated stocks")
    parser.add_argument("--cv", type=float, default=0.4, help="of the escapement")
    parser.add_argument("--curve", choices=("ricker", "beverton_holt"), default="ricker")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", cultus.CultusWarning)
    held, ratios, diverged = defaultdict(list), defaultdict(list), 0
    for seed in range(arguments.sets):
        runs, truth, fish = simulated(seed, escapement_cv=arguments.cv, curve=arguments.curve)
        for kind, table in (("exact", cultus.read_broods(runs)), ("state-space", runs)):
            fit = cultus.fit(table, model=f"{arguments.curve}_ar1", draws=250, seed=seed)
            for name, median, lower, upper, *_ in fit.summary(level=LEVEL).rows():
                if name in truth:
                    held[kind, name].append(lower <= truth[name] <= upper)
                    ratios[kind, name].append(median / truth[name])
        diverged += bool(fit.divergences)
        for name, year, median, lower, upper, _ in fit.states(level=LEVEL).rows():
            if name in fish:
                held[kind, name].append(lower <= (true := fish[name][year - FIRST_YEAR]) <= upper)
                ratios[kind, name].append(median / true)
    print(f"{'':24}held  median / truth")
    for (kind, name), own in sorted(held.items(), key=lambda item: item[0][0]):
        print(f"{kind:12}{name:11}{np.mean(own):6.1%}  {np.median(ratios[kind, name]):.2f}")
    print(f"{diverged} of {arguments.sets} state-space fits had a divergence.")


if __name__ == "__main__":
    main()
