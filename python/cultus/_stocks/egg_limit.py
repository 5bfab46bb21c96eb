"""A conservation limit in eggs, as the spawners that would lay it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cultus._base.errors import InputError, number
from cultus._base.numbers import exact
from cultus._base.text import option
from cultus._tables.by_stock import checked_fish, for_stocks


class EggLimit(NamedTuple):
    eggs: float
    eggs_per_spawner: float

    @property
    def spawners(self) -> float:
        return max(round(self.eggs / self.eggs_per_spawner), 1)

    @property
    def in_words(self) -> str:
        return (
            f"The conservation limit is {exact(self.eggs)} eggs, which {exact(self.spawners)} "
            f"spawners would lay at {exact(self.eggs_per_spawner)} eggs each. Both figures were "
            "given, and the eggs of a spawner are assumed not to change with age or size."
        )


def egg_limits(given: dict[str, Any], stocks: Sequence[str]) -> dict[str, EggLimit]:
    def eggs(field: str, value: object) -> float:
        return number(field, value, 1, 1e15 if field == "egg_limit" else 1e5)

    limits = for_stocks("egg_limit", given.get("egg_limit"), stocks, eggs, in_fish=True)
    each = for_stocks("eggs_per_spawner", given.get("eggs_per_spawner"), stocks, eggs)
    if lacking := [stock for stock in limits if stock not in each]:
        raise InputError(
            f"eggs_per_spawner: is needed to set the spawners of {lacking[0]!r} against an egg "
            f"limit. Set {option('eggs_per_spawner')} to the female share times the fecundity."
        )
    if each and not limits:
        raise InputError(f"eggs_per_spawner: is only for an egg limit. Set {option('egg_limit')}.")
    return {stock: EggLimit(limit, each[stock]) for stock, limit in limits.items()}


def with_egg_limits(
    given: dict[str, Any], limits: dict[str, EggLimit], stocks: Sequence[str]
) -> dict[str, Any]:
    """The limit is the lower benchmark. It is also the upper one, unless that is given."""
    if not limits:
        return given
    lower, upper = (
        for_stocks(key, given.get(key), stocks, checked_fish, in_fish=True)
        for key in ("lower", "upper")
    )
    spawners = {stock: limit.spawners for stock, limit in limits.items()}
    for stock, fish in spawners.items():
        if stock in lower:
            raise InputError(f"egg_limit: and lower are both {stock!r}'s benchmark. Keep one.")
        if upper.get(stock, fish) < fish:
            raise InputError(f"upper: is below the {exact(fish)} spawners that lay the egg limit.")
    return given | {"lower": lower | spawners, "upper": spawners | upper}
