"""The user's table of groups: each stock's group and fate, and each group's rule."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from cultus._base.errors import InputError, number, proportion
from cultus._model.rules import TotalMortalityRule
from cultus._tables import match_stock
from cultus._tables.limits import MAX_COUNT
from cultus._tables.sources import Source
from cultus._tables.stock_rows import stock_rows

_fish = partial(number, high=MAX_COUNT)
_dollars = partial(number, high=1e6)
_OF_A_STOCK: dict[str, Callable[[str, Any], float]] = {
    "en_route_mortality": proportion,
    "en_route_sd": partial(number, high=0.5),
    "vulnerability": partial(number, high=100),
    "extinction_threshold": _fish,
    "terminal_price": _dollars,
}
_OF_A_RULE: dict[str, Callable[[str, Any], float]] = {
    "lower": _fish,
    "mortality_cap": proportion,
    "adjustment": partial(number, high=100),
    "min_rate": proportion,
}
_NUMBERS = _OF_A_STOCK | _OF_A_RULE
_OTHER_HEADERS = {
    "group": "groups, stock group, timing group, run timing, run timing group, management group, "
    "management unit, mu, smu",
    "region": "regions",
    "en_route_mortality": "en route loss, en route",
    "lower": "lower reference point, lower fishery reference point",
    "mortality_cap": "cap, tam cap, total allowable mortality",
    "adjustment": "management adjustment, pma",
    "min_rate": "low abundance rate, low abundance exploitation rate, laer",
}


class Groups(NamedTuple):
    members: dict[str, list[str]]
    """By group. There are none if the table has no such column."""
    keys: dict[str, dict[str, float]]
    """For each stock of the table, its scenario keys."""
    rules: dict[str, TotalMortalityRule]
    """For every group, or for none."""
    regions: Mapping[str, str] = {}
    """By stock, where the table names them."""

    def by_stock(self, key: str) -> dict[str, float]:
        """A blank is 0."""
        return {name: own.get(key, 0) for name, own in self.keys.items()}


def read_groups(source: Source, stocks: Sequence[str]) -> Groups:
    """`stocks` are those that the table may name."""
    members: dict[str, list[str]] = {}
    keys: dict[str, dict[str, float]] = {}
    rules: dict[str, dict[str, float]] = {}
    homes: dict[str, str] = {}
    regions: dict[str, str] = {}
    for row in stock_rows("groups", source, _NUMBERS, _OTHER_HEADERS):
        stock = _stock(row["stock"], stocks)
        group = _group(row, stock, members)
        if stock in homes:
            both = f"in both {homes[stock]!r} and {group!r}"
            raise InputError(
                f"groups: {stock!r} is {both if group != homes[stock] else 'there twice'}. "
                "Give each stock one row."
            )
        homes[stock] = group
        if row.get("region"):
            regions[stock] = row["region"]
        if group:
            members.setdefault(group, []).append(stock)
        values = {
            key: check(f"groups: {stock}'s {key}", row[key])
            for key, check in _NUMBERS.items()
            if row.get(key) is not None
        }
        keys[stock] = {key: values[key] for key in _OF_A_STOCK if key in values}
        if "en_route_sd" in values and "en_route_mortality" not in values:
            raise InputError(f"groups: {stock} has an en_route_sd, but no en_route_mortality.")
        for key in _OF_A_RULE.keys() & values:
            if (first := rules.setdefault(group, {}).setdefault(key, values[key])) != values[key]:
                raise InputError(
                    f"groups: {stock}'s {key} is {values[key]:,.10g}, and another stock of its "
                    f"group has {first:,.10g}. It belongs to the group's rule, so give it once."
                )
    return Groups(members, keys, _rules(rules, members), regions)


def regions_with(groups: Groups, given: object) -> object:
    """The argument `regions`, or else the table's column."""
    if groups.regions and given is not None:
        raise InputError("regions: the table of groups already names them. Give only one.")
    return groups.regions or given


def _stock(name: str, stocks: Sequence[str]) -> str:
    try:
        return match_stock(name, stocks)
    except InputError as error:
        problem = str(error).removeprefix("stock: ").replace("the table", "the file of counts", 1)
        raise InputError(f"groups: {problem}") from None


def _group(row: dict[str, Any], stock: str, known: dict[str, list[str]]) -> str:
    if row.get("group") == "":
        raise InputError(f"groups: {stock!r} has no group. Name it in each of the group's rows.")
    name = row.get("group", "")
    return str(next((own for own in known if own.casefold() == name.casefold()), name))


def _rules(
    given: dict[str, dict[str, float]], members: dict[str, list[str]]
) -> dict[str, TotalMortalityRule]:
    if given and not members:
        raise InputError("groups: a rule belongs to a group. Add a column headed group.")
    for group in members if given else ():
        for key in ("lower", "mortality_cap"):
            if key not in given.get(group, ()):
                raise InputError(
                    f"groups: the rule of {group!r} lacks its {key}. Give every group a lower and "
                    "a mortality_cap, or leave out the columns of rules."
                )
    return {group: TotalMortalityRule(**keys) for group, keys in given.items()}
