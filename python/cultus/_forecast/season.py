"""What a forecast means for the season: the chance of enough spawners, and the catch allowed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cultus._base.arrays import Floats, quantiles_of
from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._forecast.stock import LEVELS
from cultus._model.fisheries import BENCHMARKS
from cultus._model.objectives import CYCLE
from cultus._model.plans import FishingPlan
from cultus._model.rule_keys import (
    Rule,
    benchmarks_used,
    in_fish,
    rule_from_dict,
    target_rates,
    variants_of,
)
from cultus._model.rules import EscapementGoal
from cultus._stocks.fitted import FittedStock
from cultus._stocks.next_run import NextRun

_OFF_CYCLE = "Its benchmarks are those of its dominant line, and {} is not on that line."
_NO_BENCHMARKS = "Its counts give no benchmarks."
_GIVE_A_GOAL = f"Give an escapement goal with {option('goal')}."


class Catch(NamedTuple):
    """What the rule allows if the season is planned on one level of the forecast."""

    level: float
    run: float
    rate: float
    catch: float
    p_below_goal: float | None
    p_below_lower: float | None


@dataclass(frozen=True)
class Season:
    draws: Floats
    spawning: float
    """The counted spawners for each fish that is not caught."""
    benchmarks: tuple[float, float] | None
    goal: float | None
    """In counted spawners."""
    basis: str
    """What the goal is: "escapement goal", "target" or "upper benchmark"."""
    rule: Rule | None
    is_rule_given: bool
    note: str
    sustained_rate: float | None
    """Umsy, less what deaths on the way take of it."""

    def chance_of(self, spawners: float | None, catch: float = 0.0) -> float | None:
        """Of at least so many, once that catch is taken."""
        if spawners is None:
            return None
        return float(np.mean((self.draws - catch) * self.spawning >= spawners))

    @property
    def lower(self) -> float | None:
        return self.benchmarks[0] if self.benchmarks else None

    def catches(self) -> list[Catch]:
        if not self.rule:
            return []
        levels = sorted(LEVELS.values())
        runs, found = quantiles_of(self.draws, levels), []
        rates = target_rates(self.rule, runs).tolist()
        for level, run, rate in zip(levels, runs.tolist(), rates, strict=True):
            chances = (self.chance_of(own, run * rate) for own in (self.goal, self.lower))
            below_goal, below_lower = (None if own is None else 1 - own for own in chances)
            found.append(Catch(level, run, rate, run * rate, below_goal, below_lower))
        return found

    @property
    def at_median(self) -> Catch | None:
        return next((own for own in self.catches() if own.level == LEVELS["median"]), None)


def checked_rule(field: str, value: object) -> Rule:
    if not isinstance(value, Rule | dict) or not _fits_one_season(rule := rule_from_dict(value)):
        raise InputError(
            f"{field}: must be one stock's rule, such as cultus.FixedRate(rate=0.2) or "
            "cultus.EscapementGoal(goal=5000, max_rate=0.6)."
        )
    return rule


def _fits_one_season(rule: Rule) -> bool:
    """Whether the run, and the stock's fitted benchmarks, are all that it needs to know."""
    has_one_shape = not isinstance(rule, FishingPlan) and variants_of(rule) == [("", rule)]
    return has_one_shape and {*benchmarks_used(rule)} <= {*BENCHMARKS}


def season_of(run: NextRun, stock: FittedStock, rule: Rule | None) -> Season:
    settings, share = stock.settings, stock.history.counts.female_share
    spawning = share * (1 - settings.en_route_mortality)
    benchmarks, points, why = stock.benchmarks, stock.points, _NO_BENCHMARKS
    if stock.dominant_year and (run.year - stock.dominant_year) % CYCLE:
        benchmarks, points, why = None, {}, _OFF_CYCLE.format(run.year)
    goal, aim, basis = None, None, ""
    if settings.goal:
        # A season that aimed at the lower end of a range would miss it every second year.
        goal, aim, basis = settings.goal[0], sum(settings.goal) / 2, "escapement goal"
    elif goal := settings.target or (benchmarks[1] if benchmarks else None):
        aim, basis = goal, "target" if settings.target else "upper benchmark"
    note, is_given = "" if goal else f"{why} {_GIVE_A_GOAL}", rule is not None
    if rule and benchmarks_used(rule) and not points:
        rule, note = None, f"{why} Give it a rule in fish."
    elif rule and points:
        medians = {name: points[name].median / share for name in ("s_gen", "s_msy")}
        rule = in_fish(rule, medians | {"u_msy": points["u_msy"].median})
    elif not rule and aim:
        rule = EscapementGoal(goal=round(aim / spawning))
    sustained = stock.sustained_rate if points else None
    return Season(run.draws, spawning, benchmarks, goal, basis, rule, is_given, note, sustained)
