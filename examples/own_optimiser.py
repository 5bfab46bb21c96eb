"""Your own optimiser over the engine: SciPy finds the best rule for a utility of your choosing."""

import numpy as np
from scipy.optimize import differential_evolution

import cultus

DOLLARS_A_POINT_OF_RECOVERY = 500_000
simulate = cultus.prepare("late-run")


def loss(population: np.ndarray) -> np.ndarray:
    # One call runs the whole population, and every call meets the same draws.
    found = simulate(population.T, trials=2_000)
    return -(found["annual_revenue"] + 100 * DOLLARS_A_POINT_OF_RECOVERY * found["p_recovery"])


bounds = [(0, 20_000), (0, 0.4), (20_000, 200_000), (0.4, 0.9)]
best = differential_evolution(
    loss, bounds, popsize=8, maxiter=20, vectorized=True, updating="deferred", polish=False, rng=1
).x

# The winner flatters itself on the draws that chose it, so report it on others.
fresh = simulate(best, seed=2)
print("From {1:.0%} at a run of {0:,.0f} to {3:.0%} at {2:,.0f}".format(*best))
print(f"P(recovery) {fresh['p_recovery'][0]:.3f}, ${fresh['annual_revenue'][0]:,.0f} a year")
