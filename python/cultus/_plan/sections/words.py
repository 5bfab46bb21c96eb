"""The phrases that several sections of a plan use."""

from collections.abc import Callable

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.numbers import amount, chance, exact_percent, rounded
from cultus._plan.choice import Sweep
from cultus._plan.interventions import Releases
from cultus._plan.mixes import Mix, Option
from cultus._plan.work import Work

FUTURE_NAMES = {"drift": "if conditions drift back", "held": "if today's conditions hold"}


def natural(work: Work) -> str:
    is_female = work.projector.stock.assessed.history.counts.female_share < 1
    return "natural " + "female " * is_female + "spawners"


def target_words(work: Work, target: str) -> str:
    return f"the {target} target of {work.projector.level_in_words(target)}"


def young(work: Work) -> str:
    """What a gain multiplies."""
    return "survival in fresh water" if work.projector.stock.has_smolts else "survival"


def odds(work: Work, probability: float) -> str:
    """Never rounded across the probability that is required."""
    return chance(probability, work.settings.probability, trials=work.settings.trials)


def odds_of(work: Work, target: str, mix: int, rate: int = 0, sweep: Sweep | None = None) -> str:
    sweep = sweep or work.sweep
    return odds(work, sweep.by_rate(target, mix)[rate] if rate else sweep.by_mix(target)[mix])


def required(work: Work) -> str:
    wanted = work.settings.probability
    return "an even chance" if wanted == 0.5 else f"a chance of {exact_percent(wanted)}"


def times(gain: float | None) -> str:
    return "over 100" if gain is None or gain > 100 else f"{rounded(gain):g}"


def dollars(value: float, figures: int = 3) -> str:
    return f"${amount(value, figures=figures)}"


def is_assumed(mix: Mix) -> bool:
    return any(not own.level.source for own in mix.options)


def cost_words(work: Work, mix: int) -> str:
    cost = dollars(work.sweep.costs[mix])
    return f"an assumed {cost}" if is_assumed(work.sweep.mixes[mix]) else cost


def basis(mix: Mix) -> str:
    """The small print beside a mix's name."""
    return "assumed effects and costs" * is_assumed(mix)


def gain_of(option: Option) -> float | None:
    """What it multiplies a scarce stock's survival by, at its full and typical effect."""
    if isinstance(option.level, Releases):
        return None
    return float((option.action.get("survival") or 1) * (option.action.get("low_density") or 1))


def with_interval(draws: Floats, words: Callable[[float], str]) -> str:
    median, lower, upper = map(words, np.quantile(draws, [0.5, 0.1, 0.9]))
    return f"{median} ({lower} to {upper})"


def two_figures(value: float) -> str:
    return f"{rounded(value):,g}"
