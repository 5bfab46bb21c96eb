"""Refusals that know which options might settle them, and the advice that comes of trying those."""

import shlex
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from cultus._base.errors import InputError

Given = dict[str, Any]
"""Options of the reader, by name."""

_MOST_TRIALS = 40
_FEWEST_TRIALS = 3
# So that a large file is refused within a few times the time that it takes to read.
_MOST_CELLS_TRIED = 500_000
_MOST_SHOWN = 6
_MOST_STEPS = 4
# Either says what the spawners are, so no advice needs both.
_RIVALS = {"counts_are", "spawners_column"}


class Refusal(InputError):
    def __init__(self, message: str, tries: Iterable[Given] = ()) -> None:
        super().__init__(message)
        self.tries = list(tries)


class NoTable(Refusal):
    """This sheet holds no table of the kind sought, which is no fault if another does."""


def each(name: str, values: Iterable[object]) -> list[Given]:
    return [{name: value} for value in values]


def tries_of(error: InputError) -> list[Given]:
    return error.tries if isinstance(error, Refusal) else []


@contextmanager
def sparing_others(spare: bool) -> Iterator[None]:
    """A summary laid out in some other way must not condemn the ordinary tables beside it."""
    try:
        yield
    except InputError as error:
        if not spare:
            raise
        raise NoTable(str(error), tries_of(error)) from None


def working(refusal: InputError, attempt: Callable[[Given], object], cells: int) -> list[Given]:
    """The sets of options with which `attempt` succeeds. One that is refused may lead to more."""
    left = min(_MOST_TRIALS, max(_FEWEST_TRIALS, _MOST_CELLS_TRIED // max(cells, 1)))
    waiting, tried, found = list(tries_of(refusal)), list[Given](), list[Given]()
    while waiting and len(tried) < left and len(found) < _MOST_SHOWN:
        given = waiting.pop(0)
        if given in tried or any(own.items() <= given.items() for own in found):
            continue
        tried.append(given)
        try:
            attempt(given)
        except InputError as error:
            if len(given) < _MOST_STEPS:
                # Depth first, so that a few trials can still reach an end.
                further = (given | more for more in tries_of(error) if not given.keys() & more)
                waiting[:0] = [own for own in further if not own.keys() >= _RIVALS]
        else:
            found.append(given)
    return found


def advice(found: list[Given]) -> str:
    if len(found) == 1:
        return f"If it is true of your file, this reads it: {spelt(found[0])}"
    lines = "".join(f"\n  {spelt(given)}" for given in found)
    return f"Each of these reads it. Choose the one that is true of your file:{lines}"


def spelt(given: Given) -> str:
    """As Python's arguments, and then as flags."""
    flags = [
        f"--{name.replace('_', '-')} {shlex.quote(str(one))}"
        for name, value in given.items()
        for one in (value if isinstance(value, list | tuple) else [value])
    ]
    arguments = ", ".join(f"{name}={value!r}" for name, value in given.items())
    return f"{arguments} ({' '.join(flags)})"
