"""The age-structured predator."""

import numpy as np


def project(life, fishing):
    """Rows of abundance, biomass and catch, one for each year's fishing mortality."""
    ages = np.arange(life.first_age, life.last_age + 1.0)
    length = life.max_length * (1 - np.exp(-life.growth_rate * (ages - life.age_at_length_zero)))
    weight = life.weight_scale * length**life.weight_exponent / 1000
    power = life.selectivity_steepness
    q = np.array(life.selectivity or ages**power / (ages**power + life.half_selected_age**power))
    m, c = life.natural_mortality, life.compensation

    numbers = np.exp(-m * (ages - ages[0]))
    if life.plus_group:
        numbers[-1] /= 1 - np.exp(-m)
    numbers *= life.recruits or life.abundance / numbers.sum()
    spawning_weight = weight * (ages >= life.maturity_age)
    unfished = numbers @ spawning_weight
    ceiling = c * unfished / (c * unfished / numbers[0] - 1)

    rows, spawning = [], {}
    for year, f in enumerate(fishing):
        spawning[year] = numbers @ spawning_weight
        z = m + q * f
        rows.append((numbers.sum(), numbers @ weight, numbers @ (q * f / z * (1 - np.exp(-z)))))
        survivors = numbers * np.exp(-z)
        parents = spawning.get(year + 1 - life.first_age, unfished)
        numbers = np.array([c * parents / (1 + c * parents / ceiling), *survivors[:-1]])
        numbers[-1] += survivors[-1] * life.plus_group
    return np.array(rows)
