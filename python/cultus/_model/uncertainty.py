"""Hypotheses with degrees of belief. Each combination of them is a case, a scenario of its own."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from cultus._base import limits
from cultus._base.errors import InputError
from cultus._base.keys import join_key, overlap, plain, split_key
from cultus._base.schema import (
    Checked,
    FrozenDict,
    Section,
    Share,
    described,
)

# What is decided or asked cannot be uncertain.
_CERTAIN = (
    "format",
    "name",
    "cautions",
    "assumed",
    "stock",
    "first_year",
    "years",
    "rule",
    "alternatives",
    "groups",
    "objectives",
    "uncertainties",
)


def _dotted(value: Any, prefix: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """Bare dotted keys arrive from TOML as nested tables, so those are taken apart again.

    A quoted dotted key takes its value whole, as in `replace`. So does a schedule, a curve and a
    table of correlations.
    """
    for key, item in value.items():
        own = split_key(key)
        nested = isinstance(item, Mapping) and len(own) == 1 and key != "correlation"
        if nested and "curve" not in item and not all(map(_is_year_or_age, item)):
            yield from _dotted(item, prefix + own)
        else:
            yield join_key(prefix + own), item


def _is_year_or_age(key: str) -> bool:
    return key == "default" or key.replace("-", "").isdecimal()


def _changes(value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f": {value!r} must be a table of keys, such as {{predator.k = 5e-6}}.")
    changes = FrozenDict(_dotted(plain(value)))
    for key, item in changes.items():
        if item is None:
            raise InputError(f": {key} cannot be removed here. Let the other hypotheses add it.")
        if split_key(key) == ("predator", "preset"):
            raise InputError(f": {key} is already filled in. Set the values that differ.")
        if split_key(key)[0] in _CERTAIN:
            raise InputError(f": {key} cannot differ between hypotheses.")
    return changes


class Hypothesis(Section):
    belief: Share = described("The probability that this hypothesis is the true one.", "proportion")
    set: Annotated[dict[str, Any], Checked(_changes, {"type": "object"})] = described(
        "The scenario keys that it changes, with their values.", default=FrozenDict()
    )


Uncertainties = Mapping[str, Mapping[str, Hypothesis]]


def owner_of(key: str, uncertainties: Uncertainties) -> str | None:
    """The first uncertainty whose hypotheses set `key`."""
    parts = split_key(key)
    for name, hypotheses in uncertainties.items():
        if any(overlap(parts, split_key(own)) for h in hypotheses.values() for own in h.set):
            return name
    return None


def always_set(uncertainties: Uncertainties) -> Iterator[tuple[str, str]]:
    """Each uncertainty, with each key that all its hypotheses set."""
    for name, hypotheses in uncertainties.items():
        for key in next(iter(hypotheses.values())).set:
            if all(key in hypothesis.set for hypothesis in hypotheses.values()):
                yield name, key


def check_uncertainties(uncertainties: Uncertainties) -> None:
    for name, hypotheses in uncertainties.items():
        total = math.fsum(hypothesis.belief for hypothesis in hypotheses.values())
        if abs(total - 1) > 1e-6:
            raise InputError(f"uncertainties.{name}: the beliefs sum to {total:g}. Make it 1.")
        for key in dict.fromkeys(key for h in hypotheses.values() for key in h.set):
            if (owner := owner_of(key, uncertainties)) != name:
                raise InputError(f"uncertainties.{name}: {key} is already set by {owner}.")
    size = math.prod(map(len, uncertainties.values()))
    if size > limits.HYPOTHESIS_COMBINATIONS:
        raise InputError(
            f"uncertainties: {size:,} combinations of hypotheses is over the limit of "
            f"{limits.HYPOTHESIS_COMBINATIONS}."
        )


def combinations(uncertainties: Uncertainties) -> list[dict[str, str]]:
    """For each case, the hypothesis that holds for each uncertainty."""
    chosen = itertools.product(*uncertainties.values())
    return [dict(zip(uncertainties, names, strict=True)) for names in chosen]


def beliefs(uncertainties: Uncertainties) -> list[float]:
    """The belief in each case."""
    return [
        math.prod(uncertainties[name][chosen].belief for name, chosen in case.items())
        for case in combinations(uncertainties)
    ]
