"""Dotted keys, written as in TOML: `smolts.sigma`, or `companions."St. Mary".price`."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from cultus._base.errors import InputError, suggest

SPAN = re.compile(r"(\d{1,4})(-(\d{1,4})?)?")
"""A key that names a year or years: 2010, 2010-2015 or 2030-."""
_PART = re.compile(r"""\s*(?:"((?:[^"\\]|\\["\\])*)"|'([^']*)'|([^."']+?))\s*(?:\.(?!$)|$)""")


def split_key(key: object) -> tuple[str, ...]:
    parts: list[str] = []
    rest = key if isinstance(key, str) else ""
    while match := _PART.match(rest):
        quoted, literal, bare = match.groups()
        parts.append(literal or bare or re.sub(r"\\(.)", r"\1", quoted or ""))
        rest = rest[match.end() :]
    if rest or not parts:
        raise InputError(f"{key!r} is not a dotted key, such as 'smolts.sigma'.")
    return tuple(parts)


def join_key(parts: Iterable[str | int]) -> str:
    return ".".join(
        json.dumps(part, ensure_ascii=False) if re.search("[.\"']", str(part)) else str(part)
        for part in parts
    )


def overlap(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    """Whether setting one key touches the other."""
    return all(a == b for a, b in zip(first, second, strict=False))


def plain(value: Any) -> Any:
    """`value` in fresh dicts and lists, with nothing left of NumPy."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def with_changes(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested tables with each key set, or removed where its value is None."""
    if not isinstance(changes, Mapping):
        raise InputError(f"changes: {changes!r} must be a dict, such as {{'smolts.sigma': 0.6}}.")
    result = dict(data)
    for key, value in changes.items():
        result = _set(result, split_key(key), 0, plain(value))
    return result


def _set(node: Any, parts: tuple[str, ...], depth: int, value: Any) -> Any:
    part, last = parts[depth], depth + 1 == len(parts)
    if isinstance(node, list | tuple):
        if not part.isdecimal() or int(part) >= len(node):
            raise InputError(
                f"{join_key(parts[:depth])}: is a list, so {part!r} must be a position "
                f"from 0 to {len(node) - 1}."
            )
        items = list(node)
        items[int(part)] = value if last else _set(items[int(part)], parts, depth + 1, value)
        return [item for item in items if item is not None]
    if not isinstance(node, Mapping):
        raise InputError(f"{join_key(parts[:depth])}: is {node!r}, and has no key {part!r}.")
    table = dict(node)
    if part not in table and _holds_names(parts[:depth]) and (value is None or not last):
        # Else a misspelt name would quietly start a new strategy or objective.
        raise InputError(
            f"{join_key(parts[: depth + 1])}: is not in the scenario. {suggest(part, table)} "
            "To add one, set its whole table."
        )
    by_name = part[:1].isdecimal() or parts[depth - 1] in ("grid", "draws")
    if part not in table and last and value is None and by_name:
        raise InputError(f"{join_key(parts)}: is not there to remove. {suggest(part, table)}")
    table[part] = value if last else _set(table.get(part, {}), parts, depth + 1, value)
    return table


def _holds_names(parts: tuple[str, ...]) -> bool:
    return parts in [("companions",), ("strategies",), ("objectives",), ("uncertainties",)]
