"""Spells the advice in a message as it is typed in R. What is in quotes stays as it is."""

import ast
import json
import re

FUNCTIONS = {
    "fit": "fit_stock",
    "forecast": "forecast_run",
    "load": "load_result",
    "plan": "recovery_plan",
    "read": "read_salmon",
    "report": "write_report",
    "search": "search_rules",
    "simulate": "simulate_rules",
    "status": "stock_status",
} | {
    name: name
    for name in ("assess", "compare_fits", "fit_together", "hindcast", "mixed", "read_broods")
}
_QUOTED = r"""(?<!\w)(?:'[^'\n]*'|"[^"\n]*")"""
_NAMES = "|".join(FUNCTIONS)
_PARTS = re.compile(
    rf"(?P<kept>{_QUOTED})"
    rf"|(?P<flag> \(--(?:{_QUOTED}|[^()])*\)|--[a-z-]+ \S+ or (?=[a-z_]+=))"
    rf"|`cultus (?:{_NAMES})` or |,? (?:or|and) `cultus (?:{_NAMES})`"
    rf"|`?cultus[. ](?P<function>{_NAMES})\b(?!\.\w)`?"
    r"|(?P<rule>cultus\.\w*(?:Rate|Goal|Rule)\()"
    r"|\b(?P<argument>[a-z_]+)=(?!=)"
    r"|(?P<dict>\{)"
    r"|(?P<words>True or False|\ba dict\b)"
)
_WORDS = {"True or False": "TRUE or FALSE", "a dict": "a named list"}
_VALUE = re.compile(r"True|False|None|[\[({]")


def for_r(message):
    spelt, at = [], 0
    while found := _PARTS.search(message, at):
        spelt.append(message[at : found.start()])
        at = found.end()
        if found["argument"]:
            value, at = _literal(message, at)
            follows = value or message[at : at + 1].strip(" .,;)")
            spelt.append(f"{found['argument']} =" + " " * bool(follows) + value)
        elif found["dict"]:
            value, end = _literal(message, found.start())
            spelt.append(value or "{")
            at = max(at, end)
        elif found["function"]:
            spelt.append(f"{FUNCTIONS[found['function']]}()")
        else:
            spelt.append(found["kept"] or _WORDS.get(found[0], "data.frame(" * bool(found["rule"])))
    return "".join([*spelt, message[at:]])


def _literal(message, start):
    """The Python value that starts here, as R writes it, and where it ends."""
    if _VALUE.match(message, start):
        for end in re.compile(r"[\])}]|\b(?:True|False|None)\b").finditer(message, start):
            try:
                return _written(ast.literal_eval(message[start : end.end()])), end.end()
            except (SyntaxError, ValueError, TypeError):
                continue
    return "", start


def _written(value):
    if isinstance(value, dict | list | tuple):
        names = [f"{_written(str(key))} = " for key in value] if isinstance(value, dict) else None
        items = list(value.values() if isinstance(value, dict) else value)
        nested = any(item is None or isinstance(item, dict | list | tuple) for item in items)
        parts = map("".join, zip(names or [""] * len(items), map(_written, items), strict=True))
        return f"{'list' if nested else 'c'}({', '.join(parts)})"
    if value is None or isinstance(value, bool):
        return "NULL" if value is None else str(value).upper()
    return json.dumps(value, ensure_ascii=False)
