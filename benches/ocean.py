"""Times a stock with ocean ages and eggs, beside a numba loop.

The stock is invented. The loop is in the manner of baselines.py: do not tune it.
"""

# ruff: noqa: NPY002  (numba compiles only NumPy's global generator inside prange)
import math

import numba
import numpy as np

import cultus
import races
from baselines import beta_draw, parallel

YEARS, GIVEN, DRAWS, START, YOUNGEST = 65, 5, 1000, 4000.0, 2
# By age, from 2 to 5.
SHARES = np.array([0.05, 0.2, 0.5, 0.25])
SURVIVAL = np.array([0.7, 0.8, 0.9, 1])
VULNERABILITY = np.array([0.2, 0.6, 0.9, 1])
KEPT = np.array([0.1, 0.6, 0.95, 1])
FECUNDITY = np.array([2000.0, 3000, 4500, 6000])
FEMALE_SHARE = np.array([0.02, 0.2, 0.5, 0.7])
TYPICAL = {"alpha": 3, "beta": 2e-4, "sigma": 0.5, "rho": 0.2}
RATE, RATE_SD, RELEASE_MORTALITY, LIMIT = 0.2, 0.05, 0.25, 4.5e6
COLUMNS = (
    "annual_catch", "annual_ocean_catch", "annual_incidental_deaths", "exploitation_rate", "eggs",
    "p_recovery",
)  # fmt: skip


def invented_chinook(sea_rates: list[float]) -> cultus.Scenario:
    def by_age(values: np.ndarray) -> dict[int, float]:
        return dict(enumerate(values.tolist(), YOUNGEST))

    rng = np.random.default_rng(1)
    draws = {
        name: (value * rng.lognormal(0, 0.2, DRAWS)).tolist() for name, value in TYPICAL.items()
    }
    first, *others = ({"ocean": {"rate": rate}, "mixed": {"rate": RATE}} for rate in sea_rates)
    return cultus.Scenario(
        stock="Chinook",
        first_year=2020,
        years=YEARS,
        spawners=[START] * GIVEN,
        ages=by_age(SHARES),
        smolt_age=1,
        recruits={"curve": "ricker", "draws": draws},
        ocean={
            "survival": by_age(SURVIVAL[:-1]),
            "vulnerability": by_age(VULNERABILITY),
            "kept": by_age(KEPT),
            "release_mortality": RELEASE_MORTALITY,
        },
        eggs={"fecundity": by_age(FECUNDITY), "female_share": by_age(FEMALE_SHARE)},
        benchmarks={"egg_limit": LIMIT},
        rule=first,
        alternatives=others or None,
        harvest_rate_sd=RATE_SD,
        objectives={"recovery": {"quantity": "eggs", "above": "egg_limit", "when": "end"}},
    )


@parallel
def _loop(sea_rate: float, trials: int, draws: np.ndarray) -> np.ndarray:
    found, ages = np.zeros((trials, len(COLUMNS))), len(SHARES)
    eggs_at = FECUNDITY * FEMALE_SHARE
    reference = (SHARES * eggs_at).sum()
    for trial in numba.prange(trials):
        alpha, beta, sigma, rho = draws[np.random.randint(DRAWS)]
        # By brood, the fish that are bound to return at each age.
        bound, sums, noise, recent = np.zeros((YEARS, ages)), found[trial], 0.0, 0.0
        for year in range(YEARS):
            eggs = START * reference
            if year >= GIVEN:
                at_sea, in_run = 1 - beta_draw(sea_rate, RATE_SD), 1 - beta_draw(RATE, RATE_SD)
                run, dead, eggs = 0.0, 0.0, 0.0
                for age in range(ages):
                    fish = bound[year - YOUNGEST - age]
                    deadly = KEPT[age] + (1 - KEPT[age]) * RELEASE_MORTALITY
                    dying, alive = 1 - at_sea ** (VULNERABILITY[age] * deadly), 0.0
                    for later in range(ages - 1, age - 1, -1):
                        alive = fish[later] + alive / SURVIVAL[later]
                        dead += dying * fish[later]
                        fish[later] *= 1 - dying
                    sums[1] += dying * alive * KEPT[age] / deadly
                    sums[2] += dying * alive * (1 - KEPT[age] / deadly)
                    run += fish[age]
                    eggs += fish[age] * in_run * eggs_at[age]
                sums[0] += run * (1 - in_run)
                sums[3] += (dead + run * (1 - in_run)) / (dead + run)
                sums[4] += eggs
                recent += eggs if year >= YEARS - 4 else 0.0
            noise, parents = rho * noise + sigma * np.random.normal(), eggs / reference
            recruits = alpha * parents * math.exp(noise - beta * parents)
            for age in range(ages):
                bound[year, age] = SHARES[age] * recruits
        sums[0] += sums[1]
        for column in range(5):
            sums[column] /= YEARS - GIVEN
        sums[5] = recent / 4 > LIMIT
    return found


def loop(scenario: cultus.Scenario, row: int, trials: int) -> races.Means:
    plan = (scenario.rule, *(scenario.alternatives or ()))[row]
    draws = scenario.posterior()[list(TYPICAL)].to_numpy(order="c")
    found = _loop(plan.ocean.rate, trials, draws)
    return dict(zip(COLUMNS, map(races.mean_of, found.T), strict=True))


def main() -> None:
    chosen = races.options(__doc__, trials=200_000)
    for sea_rates in ([0.2], np.linspace(0.05, 0.32, 10).tolist()):
        races.race("ocean ages and eggs", invented_chinook(sea_rates), loop, chosen)


if __name__ == "__main__":
    main()
