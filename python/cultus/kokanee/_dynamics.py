"""The lake's dynamics in JAX, as the fit uses them. `rust/engine/src/kokanee` is their twin.

`values` holds the parameters by dotted key. Ages run along the last axis.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

Array = Any
Values = Mapping[str, Array]


class History(NamedTuple):
    """Each autumn's population, by year."""

    numbers: Array
    lengths: Array
    eggs: Array
    sea_run_eggs: Array
    catch: Array


def survivors(values: Values, fish: Array, zooplankton: Array, *, first_stage: bool) -> Array:
    """Of eggs to autumn fry in the first stage, and of fry to spring yearlings in the second."""

    def part(name: str, share: str) -> Array:
        early = values[f"early_life.{share}_share"]
        return values[f"early_life.{name}"] * (early if first_stage else 1 - early)

    rate = part("base_mortality", "base") + part("foraging_mortality", "foraging") / zooplankton
    beta = part("crowding", "crowding") * -jnp.expm1(-rate / 2) / (rate * zooplankton**2)
    return jnp.exp(-rate / 2) * fish / (1 + beta * fish)


def vulnerability(values: Values, lengths: Array) -> Array:
    excess = lengths - values["fishery.vulnerable_length"]
    return jax.nn.sigmoid(excess / values["fishery.vulnerable_spread"])


def first_lengths(values: Values) -> Array:
    kept = jnp.exp(-values["growth.rate"] * jnp.arange(5))
    return values["growth.fry_length"] * kept + values["first.asymptotic_length"] * (1 - kept)


def history(
    values: Values,
    first_numbers: Array,
    zooplankton: Array,
    returns: Array,
    fry: Array,
    staying: Array,
) -> History:
    """Ages, grows and fishes the population.

    `zooplankton` and `returns` are of every year. `fry` and `staying`, the yearlings that do not
    smolt, are of the years after the first.
    """
    half = values["natural_mortality"] / 2
    spawning = values["spawning.age3_share"]
    overwinter = jnp.exp(-half) * jnp.array([1.0, 1.0, 1 - spawning])
    kept = jnp.exp(-values["growth.rate"])
    longest = values["growth.base_length"] + values["growth.zooplankton_effect"] * zooplankton[1:]

    def year(last: tuple[Array, Array], given: Array) -> tuple[Array, Array]:
        (numbers, lengths), (uncrowded_growth, fry, staying) = last, given
        growth = uncrowded_growth / (1 + values["growth.crowding"] * jnp.sum(numbers * lengths**2))
        grown = lengths[:-1] * kept + growth
        spring = jnp.append(staying, numbers[1:-1] * overwinter)
        autumn = spring * jnp.exp(
            -half - vulnerability(values, grown) * values["fishery.mortality"]
        )
        state = jnp.append(fry, autumn), jnp.append(values["growth.fry_length"], grown)
        return state, state

    first = first_numbers, first_lengths(values)
    _, later = jax.lax.scan(year, first, (longest * (1 - kept), fry, staying))
    numbers, lengths = (jnp.vstack(pair) for pair in zip(first, later, strict=True))

    # Baranov's catch, worked back from the survivors so that the first year has one too.
    fishing = vulnerability(values, lengths[:, 1:]) * values["fishery.mortality"]
    catch = numbers[:, 1:] * jnp.expm1(fishing + half) * fishing / (fishing + half)
    log_fecundity = values["spawning.fecundity_power"] * jnp.log(lengths[:, 3:])
    fecundity = jnp.exp(values["spawning.fecundity_intercept"] + log_fecundity)
    resident_eggs = (fecundity * numbers[:, 3:]) @ jnp.array([spawning, 1.0]) / 2
    sea_run_eggs = returns * values["spawning.sea_run_fecundity"] / 2
    return History(numbers, lengths, resident_eggs + sea_run_eggs, sea_run_eggs, catch.sum(axis=1))


def deviations(values: Values, past: History, zooplankton: Array) -> Array:
    """The normal deviation (e) that each later year's fry imply."""
    expected = survivors(values, past.eggs[:-1], zooplankton[1:], first_stage=True)
    return jnp.log(past.numbers[1:, 0] / expected) + values["early_life.sigma"] ** 2 / 2
