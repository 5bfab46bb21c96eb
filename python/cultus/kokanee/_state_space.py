"""The state-space model in NumPyro: its priors, latent states and observations.

The sampler moves in unbounded coordinates, centred on rough guesses from the data and sheared
along the ridges of the posterior. Each prior is added with its Jacobian, so the coordinates
change how fast the chains mix, and never what they converge to.
"""

from collections.abc import Mapping
from typing import Any

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist
from jax.nn import log_sigmoid, sigmoid
from jax.scipy.special import log_ndtr, logit
from jax.scipy.stats import norm

from cultus.kokanee import _dynamics
from cultus.kokanee._dynamics import Array, History, Values

Data = Mapping[str, Any]

# The share of the total deviation (psi) that is in recruitment (rho).
_PROCESS_SHARE = 0.75
# Early in warm-up there are fewer draws than coordinates, so their covariance is singular.
# NumPyro adds a fixed ridge to it, which only helps where the coordinates are this small.
_UNIT = 0.02


def model(data: Data) -> None:
    """`data` comes from `_inputs.model_data`."""
    fitted = _early_life(data) | _growth(data) | _mortality(data) | _errors(data)
    values = data["constants"] | fitted
    guess, zooplankton = data["guess"], data["zooplankton"]

    first = _uniform("first.numbers", data, guess["first_numbers"], 0.3)
    # Surveys see fry far more sharply than the recruitment curve does, so fry are sampled
    # and their deviations follow.
    fry = guess["fry"] * jnp.exp(0.3 * _free("fry", guess["fry"].shape))
    released = jnp.append(first[0], fry[:-1]) + data["stocked"][:-1]
    yearlings = _dynamics.survivors(values, released, zooplankton[1:], first_stage=False)
    odds = _smolting(data, yearlings)
    past = _dynamics.history(
        values, first, zooplankton, data["returns"], fry, yearlings * sigmoid(-odds)
    )
    deviations = _dynamics.deviations(values, past, zooplankton)
    numpyro.factor("recruitment", norm.logpdf(deviations, 0, values["early_life.sigma"]))
    _observe(data, values, past)

    states = past._asdict() | {"smolts": yearlings * sigmoid(odds), "smolt_shares": sigmoid(odds)}
    states["vulnerable"] = (past.numbers * _dynamics.vulnerability(values, past.lengths)).sum(1)
    for name, value in (fitted | states).items():
        numpyro.deterministic(name, value)


def _free(name: str, shape: tuple[int, ...] = ()) -> Array:
    """A coordinate with a flat density. The normal only scatters the chains' starts."""
    return numpyro.sample(f"free {name}", dist.Normal(0, _UNIT).expand(shape).mask(False)) / _UNIT


def _between(name: str, low: Array, high: Array, guess: Array, step: float) -> Array:
    """A value with density 1 from `low` to `high`. `step` is its rough spread in log odds."""
    centre = logit(jnp.clip((guess - low) / (high - low), 1e-12, 0.9))
    odds = centre + step * _free(name, jnp.shape(guess))
    numpyro.factor(f"jacobian {name}", log_sigmoid(odds) + log_sigmoid(-odds) + jnp.log(high - low))
    return low + (high - low) * sigmoid(odds)


def _uniform(name: str, data: Data, guess: Array, step: float) -> Array:
    return _between(name, 0.0, data["limits"][name], guess, step)


def _early_life(data: Data) -> dict[str, Array]:
    """Each hazard is uniform, and its first stage's share is Beta(2, 2).

    The data see the two stages apart, so the coordinates are each stage's part.
    """
    values: dict[str, Array] = {}
    for name, share, centre in (
        ("base_mortality", "base", 0.7),
        ("foraging_mortality", "foraging", 0.7),
        ("crowding", "crowding", data["guess"]["crowding"]),
    ):
        limit = data["limits"][f"early_life.{name}"]
        second = _between(f"second {name}", 0.0, limit, centre, 0.6)
        first = _between(f"first {name}", 0.0, limit - second, centre, 0.8)
        total = first + second
        # share (1 - share) from the beta, and 1 / total from the change of variables.
        numpyro.factor(f"prior {name}", jnp.log(first) + jnp.log(second) - 3 * jnp.log(total))
        values |= {f"early_life.{name}": total, f"early_life.{share}_share": first / total}
    return values


def _growth(data: Data) -> dict[str, Array]:
    guess = data["guess"]
    crowding = _uniform("growth.crowding", data, 1 / guess["density"], 0.3)
    effect = _uniform("growth.zooplankton_effect", data, 30 / data["zooplankton"].mean(), 0.6)
    rate = _uniform("growth.rate", data, 0.5, 0.05)
    fry_length = _between("growth.fry_length", 0.0, 1_000.0, guess["fry_length"], 0.05)
    numpyro.factor("prior growth.fry_length", norm.logpdf(fry_length, 60, 30))
    # The lengths fix growth at the usual density and food, whatever the three parts of it are.
    usual = guess["asymptotic_length"]
    uncrowded = usual * (1 + crowding * guess["density"])
    base = uncrowded * jnp.exp(-effect * data["zooplankton"].mean() / uncrowded)
    return {
        "growth.rate": rate,
        "growth.fry_length": fry_length,
        "growth.base_length": _uniform("growth.base_length", data, base, 0.05),
        "growth.zooplankton_effect": effect,
        "growth.crowding": crowding,
        "first.asymptotic_length": _between("first.asymptotic_length", 100.0, 1_000.0, usual, 0.05),
    }


def _mortality(data: Data) -> dict[str, Array]:
    natural = _between("natural_mortality", 0.0, 10.0, 0.7, 0.15)
    numpyro.factor("prior natural_mortality", norm.logpdf(natural, 0.6, 0.6))
    fishing = _uniform("fishery.mortality", data, 0.15, 0.2)
    return {"natural_mortality": natural, "fishery.mortality": fishing}


def _errors(data: Data) -> dict[str, Array]:
    """Recruitment and the two acoustic counts divide one total (psi), by rho and then chi."""
    total = _between("error.total", 0.0, 10.0, 2.0, 0.15)
    fry_share = _between("error.fry_share", 0.0, 1.0, 0.5, 0.3)
    log_precision = 2.5 + 0.5 * _free("error.catch")
    gamma = 0.01 * log_precision - 0.01 * jnp.exp(log_precision)
    # With no creel survey nothing uses this, and so vague a prior would stall the sampler.
    idle = norm.logpdf(log_precision, 2.5, 0.5)
    numpyro.factor("prior error.catch", jnp.where(data["catch_counted"].any(), gamma, idle))
    return {
        "early_life.sigma": _PROCESS_SHARE * total,
        "error.fry": (1 - _PROCESS_SHARE) * total * fry_share,
        "error.older": (1 - _PROCESS_SHARE) * total * (1 - fry_share),
        "error.length_cv": _between("error.length_cv", 0.0, 1.0, 0.1, 0.05),
        "error.catch": jnp.exp(-log_precision / 2),
    }


def _smolting(data: Data, yearlings: Array) -> Array:
    """The log odds of smolting in each later year. Smolts are normal, from 0 to all yearlings."""
    mean, spread, counted = (data[name][1:] for name in ("smolts", "smolts_se", "smolts_counted"))
    centre = jnp.maximum(mean, spread / 2)
    step = jnp.minimum(spread / centre, 1.0)
    odds = jnp.log(centre / yearlings) + step * _free("smolts", mean.shape)
    jacobian = jnp.log(yearlings) + log_sigmoid(odds) + log_sigmoid(-odds)
    # A year that was not counted must say nothing of how many yearlings there were.
    top, bottom = log_ndtr((yearlings - mean) / spread), log_ndtr(-mean / spread)
    mass = jnp.where(counted, 0.0, top + jnp.log(-jnp.expm1(bottom - top)))
    density = norm.logpdf(yearlings * sigmoid(odds), mean, spread)
    numpyro.factor("smolt counts", density + jacobian - mass)
    return odds


def _observe(data: Data, values: Values, past: History) -> None:
    counts = {"fry": past.numbers[:, 0], "older": past.numbers[:, 1:].sum(1), "catch": past.catch}
    for name, expected in counts.items():
        density = norm.logpdf(jnp.log(data[name]), jnp.log(expected), values[f"error.{name}"])
        numpyro.factor(f"{name} counts", jnp.where(data[f"{name}_counted"], density, 0.0))

    # Normal lengths enter through each year and age's count, mean and sum of squares.
    fish, spread = data["measured"], values["error.length_cv"] * past.lengths
    squares = data["length_squares"] + fish * (data["mean_length"] - past.lengths) ** 2
    numpyro.factor("length samples", -fish * jnp.log(spread) - squares / (2 * spread**2))
