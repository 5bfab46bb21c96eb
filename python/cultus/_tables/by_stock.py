"""Arguments that hold for every stock of a table, or that name the stocks that they hold for."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

from cultus._base import limits
from cultus._base.errors import InputError, number, whole_number
from cultus._base.text import option
from cultus._tables import match_stock
from cultus._tables.limits import FIRST_YEAR, LAST_YEAR, MAX_COUNT

T = TypeVar("T")
ByStock: TypeAlias = Mapping[str, T] | T | None


def for_stocks(
    field: str,
    given: object,
    stocks: Sequence[str],
    check: Callable[[str, Any], T],
    *,
    in_fish: bool = False,
) -> dict[str, T]:
    """The checked values by stock. One that is `in_fish` cannot be right for several stocks."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        found = {match_stock(name, stocks): check(field, value) for name, value in given.items()}
        if len(found) < len(given):
            raise InputError(f"{field}: a stock is named twice. Give each once.")
        return found
    if in_fish and len(stocks) > 1:
        raise InputError(
            f"{field}: is in fish, and there are {len(stocks)} stocks. Say whose it is, as in "
            f"{field}={{NAME: ...}} or --{field} NAME:..., or choose one with stocks= (--stock)."
        )
    return dict.fromkeys(stocks, check(field, given))


def checked_fish(field: str, value: object) -> float:
    if not (fish := number(field, value, 0, MAX_COUNT)):
        raise InputError(f"{field}: must be more than 0 fish.")
    return fish


def checked_flag(field: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{field}: {value!r} must be True or False.")
    return value


def checked_generation(field: str, value: object) -> int:
    return whole_number(field, value, 1, limits.OLDEST_AGE)


def checked_year(field: str, value: object) -> int:
    return whole_number(field, value, FIRST_YEAR, LAST_YEAR)


def given_benchmarks(
    lower: object, upper: object, stocks: Sequence[str]
) -> dict[str, tuple[float, float]]:
    lows = for_stocks("lower", lower, stocks, checked_fish, in_fish=True)
    highs = for_stocks("upper", upper, stocks, checked_fish, in_fish=True)
    for stock in stocks:
        if (stock in lows) != (stock in highs):
            lacking = "upper" if stock in lows else "lower"
            raise InputError(
                f"{lacking}: {stock!r} has one benchmark, and needs both. Set {option(lacking)}."
            )
        if stock in lows and lows[stock] > highs[stock]:
            raise InputError(f"lower: {lows[stock]:,g} is above upper, {highs[stock]:,g}.")
    return {stock: (lows[stock], highs[stock]) for stock in lows}
