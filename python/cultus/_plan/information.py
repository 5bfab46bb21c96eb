"""What to measure next: the value of knowing each uncertain thing before the choice is made.

Trials are sorted into groups by what they drew, and the best action is then chosen for each group,
as it is for each hypothesis in `Result.value_of_information`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cultus import _engine
from cultus._base.arrays import Floats
from cultus._model.rules import FixedRate
from cultus._plan.choice import Sweep
from cultus._run.actions import action_of
from cultus._run.engine import Engine
from cultus._run.hypotheses import gain_from_knowing
from cultus._run.model import action_stream

_GROUPS = 5
_MOST_TRIALS = 20_000
_MOST_MIXES = 16
# Choices whose probabilities are closer than this are all the same to the stock.
_LEAST_GAP = 0.02
# The streams of `purpose.rs` that say whether an action works, and how well.
_WORKS, _SIZE = 19, 20


class Unknown(NamedTuple):
    name: str
    how: str
    """The way to learn it."""
    value: float
    """As a rise in the probability of the target that would be worth as much."""


class Information(NamedTuple):
    target: str
    is_of_rates: bool
    """Whether the choice is of a rate, and not of a mix."""
    worth: float
    """Of meeting the target: in dollars, or else in yearly catch."""
    unknowns: list[Unknown]
    """The most valuable first."""


def information(sweeps: list[Sweep], others_catch: Floats) -> Information | None:
    """None where every choice gives the stock much the same chance."""
    sweep = sweeps[0]
    target = sweep.goal
    chosen, chances = sweep.choice(target), sweep.chances(target)
    is_of_rates = not sweep.costs[chosen.mix]
    if is_of_rates:
        catch = sweep.column("annual_catch")[:, chosen.mix] + others_catch
        actions = [(rate, chosen.mix) for rate in range(int(catch.argmax()) + 1)]
        prices = catch.max() - catch[: len(actions)]
        dear, cheap = 0, len(actions) - 1
    else:
        actions = [(0, mix) for mix in _rivals(sweep, target, chosen.mix)]
        prices, dear, cheap = sweep.costs[[mix for _, mix in actions]], 0, 1
    if (gap := chances[actions[dear]] - chances[actions[cheap]]) < _LEAST_GAP:
        return None
    # The least that the target must be worth, for the dearer choice to repay its price.
    worth = float((prices[dear] - prices[cheap]) / gap)
    engines = [Engine(own.scenario, None, lean=True) for own in sweeps]
    merits = [_met(sweep, own, target, actions) - prices / worth for own in engines]
    unknowns = [
        Unknown(name, how, gain_from_knowing(_by_group(merits[0], drawn)))
        for name, how, drawn in _drawn(sweep, engines[0], len(merits[0]))
    ]
    if len(merits) > 1:
        value = gain_from_knowing(np.array([own.mean(axis=0) for own in merits]) / len(merits))
        how = "Keep up the counts, and look for the cause of the change"
        unknowns.append(Unknown("Whether today's conditions last", how, value))
    return Information(target, is_of_rates, worth, sorted(unknowns, key=lambda own: -own.value))


def _rivals(sweep: Sweep, target: str, chosen: int) -> list[int]:
    """The chosen mix, no intervention, and then the mixes that news could make the best."""
    mix, frontier = sweep.mixes[chosen], sweep.frontier(target)
    lesser = [sweep.place_of(mix.without(own.name)) for own in mix.options]
    spread = frontier[:: -(len(frontier) // _MOST_MIXES + 1)]
    return list(dict.fromkeys([chosen, 0, *lesser, *spread]))


def _met(sweep: Sweep, engine: Engine, target: str, actions: list[tuple[int, int]]) -> Floats:
    """By trial and action."""
    settings = sweep.projector.settings
    rows = [
        action_of(engine.scenario, mix, FixedRate(rate=settings.rates[r])) for r, mix in actions
    ]
    outcomes = engine.trials(settings.seed, min(settings.trials, _MOST_TRIALS), rows)
    return np.asarray(outcomes[:, engine.outcomes.index(f"met:{target}")].T)


def _by_group(merits: Floats, drawn: Floats) -> Floats:
    edges = np.quantile(drawn, np.arange(1, _GROUPS) / _GROUPS)
    groups = np.searchsorted(edges, drawn)
    return np.array([merits[groups == own].sum(axis=0) / len(drawn) for own in np.unique(groups)])


def _drawn(sweep: Sweep, engine: Engine, count: int) -> Iterator[tuple[str, str, Floats]]:
    """Each uncertain thing, the way to learn it, and what each trial drew for it."""
    projector, trials = sweep.projector, (sweep.projector.settings.seed, 0, count)
    states = engine.simulators[0].states(engine.workers, trials)[0][0]

    def of_stage(stage: str, name: str) -> Floats:
        draws = getattr(sweep.scenario, stage).draws
        own = np.array(draws[name]) * np.exp(draws.get("last_drift", 0) if name == "alpha" else 0)
        return np.asarray(own[states])

    first = projector.setting.first_stage
    if projector.stock.has_smolts:
        is_mixed = bool((seen := projector.stock.projected.draws.plan.seen) and seen.ceilings)
        how = "Count the smolts by origin" if is_mixed else "Count the smolts"
        yield "Natural smolts per spawner today", how, of_stage(first, "alpha")
        how = "Tag the smolts, and age the returns"
        yield "Survival at sea today", how, of_stage("recruits", "alpha")
    else:
        how = "Count the young, or age the returns, of the latest broods"
        yield "Productivity today", how, of_stage(first, "alpha")
    yield "How soon the young are crowded", "Survey the habitat", of_stage(first, "beta")
    options = {own.name: own.level for mix in sweep.mixes for own in mix.options}
    for name, level in options.items():
        if level.effect_sigma or level.chance < 1:
            works, size = (
                _engine.sample(
                    engine.workers, trials, (action_stream(name), kind), 1, kind == _SIZE
                )
                for kind in (_WORKS, _SIZE)
            )
            effect = (works[0] < level.chance) * np.exp(level.effect_sigma * size[0].astype(float))
            yield f"The effect of “{name}”", "Try it on a small scale, and measure it", effect
