"""Hatchery fish that spawn in other rivers, and the stocks that take no natural parents."""

from collections.abc import Mapping
from typing import Any

from cultus._base.errors import InputError, one_of
from cultus._base.schema import Section, as_dict
from cultus._model.layout import (
    ScenarioKeys,
    fished_years,
    key_of,
    programme_of,
    run_years,
    stocks_of,
    strategies_of,
)
from cultus._model.management import Programme
from cultus._model.schedule import by_year
from cultus._model.stock import Stock


def strays_from(stock: Stock) -> Mapping[str, float]:
    return (stock.hatchery and stock.hatchery.strays) or {}


def receives_strays(scenario: ScenarioKeys, name: str) -> bool:
    stocks = stocks_of(scenario)
    from_others = any(name in strays_from(other) for other in stocks.values())
    return from_others or stocks[name].outside_strays is not None


def with_weirs(keys: Mapping[str, Any]) -> Mapping[str, Any]:
    """Gives each stock that receives strays a weir, so that its spawners are kept by origin."""

    def table(value: Any) -> Mapping[str, Any]:
        return vars(value) if isinstance(value, Section) else value if is_table(value) else {}

    def is_table(value: Any) -> bool:
        return isinstance(value, Mapping | Section)

    def changed(name: object, stock: Any) -> Any:
        hatchery = table(stock).get("hatchery")
        receives = name in reached or table(stock).get("outside_strays") is not None
        if not (receives and is_table(stock)) or not (hatchery is None or is_table(hatchery)):
            return stock
        stock, own = (as_dict(t) if isinstance(t, Section) else t for t in (stock, hatchery or {}))
        return {**stock, "hatchery": {**own, "weir_removal": own.get("weir_removal") or 0}}

    companions = table(keys.get("companions"))
    hatcheries = [table(table(stock).get("hatchery")) for stock in (keys, *companions.values())]
    reached = [name for own in hatcheries for name in table(own.get("strays"))]
    if companions:
        keys = {
            **keys,
            "companions": {name: changed(name, own) for name, own in companions.items()},
        }
    found: Mapping[str, Any] = changed(keys.get("stock"), keys)
    return found


def check_strays(scenario: ScenarioKeys) -> None:
    for name, stock in stocks_of(scenario).items():
        key = key_of(scenario, name)
        for other in strays_from(stock):
            if one_of(f"{key}hatchery.strays", other, stocks_of(scenario)) == name:
                raise InputError(f"{key}hatchery.strays: {name!r} is their own river. Remove it.")
        if stock.outside_strays is not None:
            by_year(f"{key}outside_strays", stock.outside_strays, run_years(scenario), 0)
        if stock.outside_trait is not None and not (stock.hatchery and stock.hatchery.fitness):
            raise InputError(f"{key}outside_trait: needs a [{key}hatchery.fitness] table. Add one.")


def releases_fish(scenario: ScenarioKeys, programme: Programme) -> bool:
    schedules = programme.smolt_releases or 0, programme.fry_releases or 0
    return any(any(by_year("", own, fished_years(scenario), 0)) for own in schedules)


def programmes_of(scenario: ScenarioKeys, name: str) -> list[Programme]:
    return [programme_of(scenario, own, name) for own in strategies_of(scenario).values()]


def has_only_strays(scenario: ScenarioKeys, name: str, programme: Programme) -> bool:
    return receives_strays(scenario, name) and not releases_fish(scenario, programme)


def only_receives_strays(scenario: ScenarioKeys, name: str) -> bool:
    """Whether it has no hatchery fish of its own, under any strategy."""
    hatchery = stocks_of(scenario)[name].hatchery
    if hatchery is None or hatchery.start_smolts:
        return False
    return all(has_only_strays(scenario, name, own) for own in programmes_of(scenario, name))


def is_one_way(scenario: ScenarioKeys, name: str, programme: Programme) -> bool:
    """Whether genes flow only from a hatchery to the river, by design."""
    hatchery = stocks_of(scenario)[name].hatchery
    if hatchery is None:
        return False
    return hatchery.is_segregated or has_only_strays(scenario, name, programme)


def one_way_stocks(scenario: ScenarioKeys) -> list[str]:
    """Those that are so under some strategy."""
    return [
        name
        for name, stock in stocks_of(scenario).items()
        if stock.hatchery
        and any(is_one_way(scenario, name, own) for own in programmes_of(scenario, name))
    ]
