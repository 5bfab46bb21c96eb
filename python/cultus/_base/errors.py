"""The error that users see, and the checks that many modules share."""

import contextlib
import difflib
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from typing import cast

_PLAIN_NUMBER = re.compile(r" *[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)? *")


class InputError(ValueError):
    """Bad input. The message names the field, the value and the fix."""

    __module__ = "cultus"


def needs_extra(what: str, extra: str) -> InputError:
    return InputError(
        f"{what} needs the extra '{extra}'. Install Cultus again with [{extra}] after the name of "
        f'its wheel, or in a clone: pip install ".[{extra}]"'
    )


def suggest(name: object, choices: Iterable[str]) -> str:
    """A sentence giving the nearest right spelling, or the choices where none is near."""
    names = list(choices)
    folded = {choice.casefold(): choice for choice in names}
    if near := difflib.get_close_matches(str(name).casefold(), folded, n=1):
        return f"Did you mean {folded[near[0]]!r}?"
    if not names:
        return "There are none to choose from."
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return f"Choose from {', '.join(map(repr, names[:30]))}{more}."


def one_of(field: str, value: object, choices: Iterable[str]) -> str:
    names = list(choices)
    if not isinstance(value, str) or value not in names:
        raise InputError(f"{field}: {value!r} is not known. {suggest(value, names)}")
    return value


def spelled_as(value: object, choices: Iterable[str]) -> object:
    """The choice that a word in a user's file means, whatever its case or spacing, or the word."""
    if not isinstance(value, str):
        return value
    word = re.sub(r"[ -]", "_", unicodedata.normalize("NFKC", value).strip(" .").casefold())
    return word if word in choices else value


def unquoted(value: object) -> object:
    """A plain number that a user's file has in quotes, as a number."""
    if isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value):
        return float(value)
    return value


def whole_number(field: str, value: object, low: int, high: int) -> int:
    """`value` as an int. Floats such as 1e5 pass when they are whole."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        whole = isinstance(value, numbers.Integral) or float(value).is_integer()
        if whole and low <= (result := int(cast(float, value))) <= high:
            return result
    raise InputError(f"{field}: {value!r} must be a whole number from {low:,} to {high:,}.")


def number(field: str, value: object, low: float = 0.0, high: float = math.inf) -> float:
    """`value` as a finite float from `low` to `high`."""
    if type(value) is float or (isinstance(value, numbers.Real) and not isinstance(value, bool)):
        with contextlib.suppress(OverflowError):
            if math.isfinite(result := float(value)) and low <= result <= high:
                return result
    span = f"of at least {low:g}" if math.isinf(high) else f"from {low:g} to {high:g}"
    raise InputError(f"{field}: {value!r} must be a finite number {span}.")


def proportion(field: str, value: object) -> float:
    if isinstance(value, int | float) and 1 < value <= 100:
        raise InputError(
            f"{field}: {value!r} must be a proportion from 0 to 1. "
            f"For {float(value):g}%, give {float(value) / 100:g}."
        )
    return number(field, value, 0, 1)


def interval(level: object) -> tuple[float, float]:
    """The two quantiles that bound a central interval."""
    share = number("level", level, 0, 1)
    if share in (0, 1):
        raise InputError(f"level: {level!r} must lie between 0 and 1, such as 0.95.")
    return (1 - share) / 2, (1 + share) / 2


def check_format(found: object, newest: int) -> None:
    if whole_number("format", unquoted(found), 1, 1_000_000) > newest:
        raise InputError(
            f"format: {found} is newer than this version of Cultus reads, {newest}. Upgrade Cultus."
        )
