"""What a stock's ocean ages, eggs and fisheries by age come to, and their checks."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cultus._base.errors import InputError
from cultus._model.by_draw import ByDraw
from cultus._model.life_history import ByAge, at_age, eggs_at, mean_eggs
from cultus._model.stock import Stock, counted_returns, smolt_age_of, stages_of

EGG_LIMIT = "egg_limit"


class Age(NamedTuple):
    """The fields are those of the engine's `Age`."""

    survival: float
    ocean_vulnerability: float
    ocean_kept: float
    vulnerability: float
    kept: float
    eggs: float


def differs_by_age(stock: Stock) -> bool:
    """Whether its fish must be followed by age, apart from any strays."""
    by_age = isinstance(stock.vulnerability, Mapping) or stock.kept is not None
    return by_age or stock.ocean is not None or stock.eggs is not None


def _returning(stock: Stock) -> list[int]:
    return sorted(int(age) for age, share in stock.ages.items() if share > 0)


def youngest_at_sea(stock: Stock) -> int:
    """The youngest age that the sea fishery meets."""
    return min(map(int, stock.ocean.survival if stock.ocean else ()), default=_returning(stock)[-1])


def age_table(stock: Stock) -> dict[int, Age]:
    """Every age from the youngest that is fished or returns, to the oldest."""
    known = [*_returning(stock), youngest_at_sea(stock)]
    known += [age for _, age, _ in counted_returns(stock)]
    ocean, table = stock.ocean, {}
    for age in range(min(known), max(known) + 1):
        at_sea = 1.0, 0.0, 1.0
        if ocean and age >= youngest_at_sea(stock):
            survival = ocean.survival.get(str(age), 1.0)
            at_sea = survival, at_age(ocean.vulnerability, age), at_age(ocean.kept, age)
        in_run = at_age(stock.vulnerability, age), at_age(stock.kept, age)
        table[age] = Age(*at_sea, *in_run, eggs_at(stock.eggs, age) if stock.eggs else 0.0)
    return table


def fish_at_sea(stock: Stock) -> dict[int, tuple[float, float]]:
    """Of one recruit that is never fished: the fish alive at each age, and their adults."""
    found, fish, adults = {}, 0.0, 0.0
    for age, own in reversed(age_table(stock).items()):
        share = stock.ages.get(str(age), 0)
        fish, adults = share + fish / own.survival, share + adults
        found[age] = fish, adults
    return dict(reversed(found.items()))


def reference_eggs(stock: Stock) -> float:
    """Those of a mean spawner in the fitted years."""
    assert stock.eggs
    return stock.eggs.reference or mean_eggs(stock.eggs, stock.ages)


def eggs_a_parent(stock: Stock) -> float:
    """Those that its curve counts as one parent."""
    return 1.0 if stock.eggs and stock.eggs.curve_in == "eggs" else reference_eggs(stock)


def benchmarks_of(stock: Stock) -> Mapping[str, ByDraw]:
    """With an egg limit that is given by area."""
    known, eggs = stock.benchmarks or {}, stock.eggs
    if eggs and eggs.eggs_per_area and eggs.area:
        return {**known, EGG_LIMIT: eggs.eggs_per_area * eggs.area}
    return known


def egg_limit_of(stock: Stock) -> float | None:
    limit = benchmarks_of(stock).get(EGG_LIMIT) if stock.eggs else None
    return float(np.median(limit)) if limit else None


def check_ages(key: str, stock: Stock) -> None:
    if stock.release_mortality is not None and stock.kept is None:
        raise InputError(
            f"{key}release_mortality: no fish is released. Give kept, or for a fishery that keeps "
            f"only marked fish {key}hatchery.release_mortality."
        )
    if stock.eggs is None and EGG_LIMIT in (stock.benchmarks or {}):
        raise InputError(f"{key}benchmarks.{EGG_LIMIT}: needs an [{key}eggs] table. Add one.")
    for name, stage in stages_of(stock).items():
        starts_from_adults = name == next(iter(stages_of(stock))) and not _is_in_eggs(stock)
        if stage.stages and not starts_from_adults and (stage.stages[0].low_density or 0) > 1:
            raise InputError(f"{key}{name}.stages.0.low_density: is a survival, so cannot pass 1.")
    if not differs_by_age(stock):
        return
    listed = range(min(map(int, stock.ages)), max(map(int, stock.ages)) + 1)
    for name in ("vulnerability", "kept"):
        _refuse_other_ages(key + name, getattr(stock, name), listed, "at which the stock returns")
    _check_ocean(key, stock, listed)
    _check_eggs(key, stock)


def _is_in_eggs(stock: Stock) -> bool:
    return stock.eggs is not None and stock.eggs.curve_in == "eggs"


def _refuse_other_ages(key: str, values: ByAge | None, ages: range, which: str) -> None:
    for age in values if isinstance(values, Mapping) else ():
        if int(age) not in ages:
            raise InputError(
                f"{key}.{age}: is not one of the total ages {which}, {ages[0]} to {ages[-1]}."
            )


def _check_ocean(key: str, stock: Stock, listed: range) -> None:
    if (ocean := stock.ocean) is None:
        return
    youngest, oldest = youngest_at_sea(stock), _returning(stock)[-1]
    given = sorted(map(int, ocean.survival))
    if not {*range(youngest, oldest)} <= {*given} or max(given, default=0) >= listed[-1]:
        raise InputError(
            f"{key}ocean.survival: has the ages {given}. It must list every total age from the "
            f"youngest that is fished at sea to {oldest - 1}, the oldest but one."
        )
    if youngest <= smolt_age_of(stock):
        raise InputError(
            f"{key}ocean.survival: fish of age {youngest} are not yet at sea, since smolt_age is "
            f"{smolt_age_of(stock)}. Lower {key}smolt_age, or leave that age out."
        )
    for name in ("vulnerability", "kept"):
        fished = range(youngest, listed.stop)
        _refuse_other_ages(f"{key}ocean.{name}", getattr(ocean, name), fished, "that are at sea")


def _check_eggs(key: str, stock: Stock) -> None:
    if (eggs := stock.eggs) is None:
        return
    if stock.female_share is not None:
        raise InputError(
            f"{key}female_share: counts spawners as females, and with [{key}eggs] they are of "
            f"both sexes. Give spawners of both sexes, and {key}eggs.female_share in its place."
        )
    for name in ("fecundity", "female_share"):
        values = getattr(eggs, name)
        for age in _returning(stock) if isinstance(values, Mapping) else ():
            if str(age) not in values:
                raise InputError(f"{key}eggs.{name}: has no total age {age}, at which fish return.")
    if not mean_eggs(eggs, stock.ages):
        raise InputError(f"{key}eggs.fecundity: with that female_share, no spawner lays an egg.")
    if eggs.area and EGG_LIMIT in (stock.benchmarks or {}):
        raise InputError(
            f"{key}eggs.area: and benchmarks.{EGG_LIMIT} both give the limit. Keep one."
        )
    if _is_in_eggs(stock) and next(iter(stages_of(stock).values())).free_axes():
        raise InputError(f"{key}eggs.curve_in: a grid is fitted to counts of spawners. Remove it.")
