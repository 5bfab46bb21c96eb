"""Reference points under a mix of fisheries, by following one recruit through them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from cultus._base.arrays import Floats
from cultus._base.errors import InputError, proportion
from cultus._model import fisheries
from cultus._model.ages import age_table, egg_limit_of, eggs_a_parent, fish_at_sea, reference_eggs
from cultus._model.layout import ScenarioKeys, fished_years, key_of, run_years, stocks_of
from cultus._model.rule_keys import Rule, in_fish, target_rates, variants_of
from cultus._model.schedule import by_year
from cultus._model.stock import Stock, stages_of, states_of_stage

_GOLDEN = (5**0.5 - 1) / 2
_HARDEST = 0.999
# The natural logarithms of the abundances that are searched.
_LOG_FISH = np.linspace(-7, 35, 85)


class Rates(NamedTuple):
    """Each on fully vulnerable fish."""

    ocean: float = 0
    mixed: float = 0
    terminal: float = 0


class Fate(NamedTuple):
    """Of one natural recruit, in adult equivalents."""

    spawners: Floats
    eggs: Floats
    catch: Floats
    deaths_at_sea: Floats


def fate_of(scenario: ScenarioKeys, name: str, rates: Rates, power: Floats | float = 1) -> Fate:
    """With each rate u made 1 - (1 - u)^power."""
    stock, ocean = stocks_of(scenario)[name], stocks_of(scenario)[name].ocean
    (fishery,) = (own for own in fisheries.fisheries_of(scenario) if name in own.stocks)
    # Where a fishery keeps only marked fish, what becomes of the others.
    selective = (
        fisheries.release_mortality_of(scenario, fishery),
        stock.hatchery.release_mortality if stock.hatchery else None,
    )

    def toll(
        rate: float, vulnerability: float, kept: float, mortality: float
    ) -> tuple[Floats, float]:
        deadly = kept + (1 - kept) * mortality
        dying = 1 - (1 - rate) ** (np.asarray(power) * vulnerability * deadly)
        return dying, kept / deadly if deadly else 0

    spawners = eggs = catch = at_sea = np.zeros(np.shape(power))
    left, adults = at_sea + 1, fish_at_sea(stock)
    for age, own in age_table(stock).items():
        if ocean:
            kept = 0 if ocean.selective else own.ocean_kept
            dying, landed = toll(
                rates.ocean, own.ocean_vulnerability, kept, ocean.release_mortality
            )
            dead = left * adults[age][1] * dying
            catch, at_sea, left = catch + dead * landed, at_sea + dead, left * (1 - dying)
        run = left * stock.ages.get(str(age), 0)
        for rate, vulnerability, mortality in zip(
            rates[1:], (own.vulnerability, 1), selective, strict=True
        ):
            keys = (own.kept, stock.release_mortality or 0) if mortality is None else (0, mortality)
            dying, landed = toll(rate, vulnerability, *keys)
            catch, run = catch + run * dying * landed, run * (1 - dying)
        spawners, eggs = spawners + run, eggs + run * own.eggs
    return Fate(spawners, eggs, catch, at_sea)


def rates_of(scenario: ScenarioKeys, name: str, rule: Rule) -> Rates:
    """The highest targets of the fisheries that take a stock."""
    found: dict[str, float] = {}
    for fishery, own in fisheries.rules_by_fishery(scenario, rule):
        if name in fishery.stocks:
            known = fisheries.believed_by(scenario, fishery, own)
            shapes = (in_fish(shape, known) for _, shape in variants_of(own))
            top = max(target_rates(shape, np.exp(_LOG_FISH)).max() for shape in shapes)
            where = "ocean" if fishery.is_at_sea else "terminal" if fishery.is_terminal else "mixed"
            found[where] = min(top, _HARDEST)
    if getattr(rule, "rate_in", None) == "adult_equivalents" and (target := found.get("ocean")):

        def is_short(rate: Floats) -> Floats:
            return target - fate_of(scenario, name, Rates(ocean=float(rate))).deaths_at_sea

        found["ocean"] = float(_bisect(is_short, np.zeros(()), np.full((), _HARDEST)))
    return Rates(**found)


def spawners_at_egg_limit(scenario: ScenarioKeys, name: str, rates: Rates) -> float | None:
    """Those that would lay the limit, at the ages that such fishing leaves, before any trend."""
    limit, fate = egg_limit_of(stocks_of(scenario)[name]), fate_of(scenario, name, rates)
    return float(limit * fate.spawners / fate.eggs) if limit and fate.eggs else None


def chosen_rates(
    scenario: ScenarioKeys, name: str, ocean_rate: float | None, mixed_rate: float | None
) -> Rates:
    if ocean_rate is None and mixed_rate is None:
        return rates_of(scenario, name, scenario.rule)
    if ocean_rate and not stocks_of(scenario)[name].ocean:
        raise InputError(f"ocean_rate: {name} has no [ocean] table, so is not fished at sea.")
    given = {"ocean_rate": ocean_rate, "mixed_rate": mixed_rate}
    return Rates(*(min(proportion(key, rate or 0), _HARDEST) for key, rate in given.items()))


def reference_table(scenario: ScenarioKeys, name: str, rates: Rates) -> pl.DataFrame:
    """With no fishing there is no mix to hold, and all of it is taken to be on the run."""
    curve, weights, shape = _whole_curve(scenario, name)
    columns: dict[str, Any] = {"line": np.arange(1, shape[0] + 1)[:, None]}
    columns |= _points(scenario, name, rates if any(rates) else Rates(mixed=0.5), curve, shape)
    if limit := spawners_at_egg_limit(scenario, name, rates):
        columns["s_egg_limit"] = np.array(limit)
    columns["weight"] = weights
    flat = {key: np.broadcast_to(values, shape).ravel() for key, values in columns.items()}
    return pl.DataFrame(flat, nan_to_null=True)


def summarised(table: pl.DataFrame) -> pl.DataFrame:
    """The median and 80% interval of each point, over the states that have a surplus."""
    rows = []
    for (line,), own in table.group_by("line", maintain_order=True):
        for point in own.drop("line", "weight").columns:
            known, ends = own.drop_nulls(point), [None] * 3
            if share := known["weight"].sum():
                ends = np.quantile(
                    known[point], (0.5, 0.1, 0.9), weights=known["weight"], method="inverted_cdf"
                ).tolist()
            rows.append((line, point, *ends, share))
    numbers = dict.fromkeys(("median", "lower", "upper", "share_of_draws"), pl.Float64)
    return pl.DataFrame(rows, {"line": pl.Int64, "point": pl.String} | numbers, orient="row")


def _whole_curve(
    scenario: ScenarioKeys, name: str
) -> tuple[Callable[[Floats], Floats], Floats, tuple[int, int]]:
    """From parents to recruits; its states' weights; lines and states."""
    stock, stages = stocks_of(scenario)[name], stages_of(stocks_of(scenario)[name])
    for stage, own in stages.items():
        own.check_complete(key_of(scenario, name) + stage)
    first, *rest = (states_of_stage(stock, stage) for stage in stages)
    values = [first.values]
    for second in rest:
        is_paired = stages["recruits"].paired and len(second.weights) == len(first.weights)
        means = {k: (v * second.weights).sum(1, keepdims=True) for k, v in second.values.items()}
        values.append(second.values if is_paired else means)
    survival = 1.0
    if marine := stock.marine_survival:
        by_smolts = by_year("", marine.mean, run_years(scenario), None)
        survival = by_smolts[fished_years(scenario)[0] - scenario.first_year]

    def curve(fish: Floats) -> Floats:
        for stage, own in zip(stages.values(), values, strict=True):
            with np.errstate(all="ignore"):
                young = stage.median(fish, own | {"last_drift": np.zeros(1)})
            fish = np.minimum(young, stage.ceiling or np.inf)
        return fish * survival

    shape = max(own.lines for own in stages.values()), len(first.weights)
    level = _benchmark_level(stock, curve, shape)
    return lambda fish: level * curve(fish), first.weights, shape


def _benchmark_level(
    stock: Stock, curve: Callable[[Floats], Floats], shape: tuple[int, int]
) -> Floats | float:
    """What multiplies a fitted curve at the productivity that its own benchmarks are for.

    A drifting fit takes them at the mean of its broods' drift, which only they record.
    """
    known, stages = stock.benchmarks or {}, stages_of(stock).values()
    s_msy, s_gen = (np.array(known.get(key, 0)) for key in ("s_msy", "s_gen"))
    is_fitted = any("alpha" in (own.draws or ()) and own.alpha is None for own in stages)
    is_cyclic = any(own.curve == "larkin" or own.lines > 1 for own in stages)
    if is_cyclic or not (is_fitted and s_msy.shape == s_gen.shape == shape[1:]):
        return 1.0
    made = (stock.female_share or 1) * curve(_parents_each(stock) * s_gen)
    is_viable = (s_gen > 0) & (s_msy > s_gen)
    return np.asarray(np.divide(s_msy, made, out=np.ones(shape), where=is_viable & (made > 0)))


def _parents_each(stock: Stock) -> float:
    """What its curve counts a mean spawner of the fitted years as."""
    return reference_eggs(stock) / eggs_a_parent(stock) if stock.eggs else 1


def _points(
    scenario: ScenarioKeys,
    name: str,
    rates: Rates,
    curve: Callable[[Floats], Floats],
    shape: tuple[int, int],
) -> dict[str, Floats]:
    stock = stocks_of(scenario)[name]
    females, hardest = stock.female_share or 1, np.log1p(-max(rates))

    def settled(rate: Floats) -> tuple[Fate, Floats]:
        """Where the hardest of the fisheries takes that rate."""
        fate = fate_of(scenario, name, rates, np.log1p(-rate) / hardest)
        parents = fate.eggs / eggs_a_parent(stock) if stock.eggs else fate.spawners * females
        return fate, _last_root(lambda fish: curve(parents * fish) - fish, shape)

    def yields(rate: Floats) -> Floats:
        fate, recruits = settled(rate)
        return fate.catch * recruits

    low, high = np.zeros(shape), np.full(shape, _HARDEST)
    left, right = high - _GOLDEN * high, _GOLDEN * high
    at_left, at_right = yields(left), yields(right)
    for _ in range(26):
        # A stock that is fished out yields nothing at either, and the best rate is then lower.
        falls = at_left >= at_right
        low, high = np.where(falls, low, left), np.where(falls, right, high)
        new = np.where(falls, high - _GOLDEN * (high - low), low + _GOLDEN * (high - low))
        at_new = yields(new)
        left, right = np.where(falls, new, right), np.where(falls, left, new)
        at_left, at_right = np.where(falls, at_new, at_right), np.where(falls, at_left, at_new)
    fate, recruits = settled(left)
    exists = (at_left > 0) & (recruits < np.exp(_LOG_FISH[-2]))
    s_msy = np.where(exists, fate.spawners * recruits * females, np.nan)
    s_gen = _s_gen(stock, curve, s_msy)
    return {"s_msy": s_msy, "u_msy": np.where(exists, 1 - fate.spawners, np.nan), "s_gen": s_gen}


def _s_gen(stock: Stock, curve: Callable[[Floats], Floats], s_msy: Floats) -> Floats:
    each, females = _parents_each(stock), stock.female_share or 1
    return _bisect(lambda fish: s_msy - females * curve(each * fish), 0 * s_msy, s_msy)


def _last_root(surplus: Callable[[Floats], Floats], shape: tuple[int, int]) -> Floats:
    """The largest abundance that replaces itself, or 0. A depensatory curve has a lower one too."""
    low = np.zeros(shape)
    for fish in np.exp(_LOG_FISH):
        low[surplus(np.full(shape, fish)) > 0] = fish
    return _bisect(surplus, low, low * np.exp(_LOG_FISH[1] - _LOG_FISH[0]))


def _bisect(surplus: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Where a function that is positive at `low` falls to 0."""
    for _ in range(40):
        middle = (low + high) / 2
        is_under = surplus(middle) > 0
        low, high = np.where(is_under, middle, low), np.where(is_under, high, middle)
    return (low + high) / 2
