"""Rewrites scenario.schema.json, and the manual's tables of keys, from the scenario's models.

A table stands between `<!-- keys: MODEL -->` and `<!-- end -->`. `Ricker - Stage` leaves out the
keys that the second model has too.
"""

import json
import re
from pathlib import Path

from cultus._model.curves import CURVES
from cultus._model.json_schema import scenario_schema
from cultus._model.stage import Stage

DOCS = Path(__file__).parent
SCHEMA = scenario_schema()
TABLES = {"Scenario": SCHEMA, **SCHEMA["$defs"]}
TABLES |= {rule["title"]: rule for rule in SCHEMA["properties"]["rule"]["anyOf"]}
MARKED = re.compile(r"(<!-- keys: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)
# Larger bounds than this only keep the arithmetic finite.
UNBOUNDED = 1e9


def span(schema: dict) -> str:
    low, high = schema["minimum"], schema["maximum"]
    if low == high:
        return f"{low:g}"
    if high < UNBOUNDED:
        return f"{low:.10g} to {high:,.10g}".replace("9,999", "9999")
    return (
        "any number" if low < -UNBOUNDED else "above 0" if 0 < low < 1e-20 else f"{low:g} or more"
    )


def values(schema: dict) -> str:
    if "enum" in schema:
        return ", ".join(f"`{name}`" for name in dict.fromkeys(map(str, schema["enum"])))
    if "minimum" in schema:
        return span(schema)
    if "anyOf" in schema:
        first, *others = schema["anyOf"]
        names = {"object": "a table", "array": "a list", "string": "a name"}
        more = [
            "a schedule"
            if own.get("title") == "schedule"
            else names.get(own.get("type")) or values(own)
            for own in others
        ]
        return ", or ".join(dict.fromkeys([values(first), *more]))
    inner = schema.get("items") or schema.get("additionalProperties")
    each = f", each {span(inner)}" if isinstance(inner, dict) and "minimum" in inner else ""
    kinds = {"array": "a list", "boolean": "true or false", "string": "text"}
    return kinds.get(schema.get("type", ""), "text" if "const" in schema else "a table") + each


def row(name: str, schema: dict, required: bool) -> str:
    default = "required" if required else json.dumps(schema.get("default", "")).strip('"')
    cells = [f"`{name}`", values(schema), schema.get("unit", ""), default.removesuffix(".0")]
    return f"| {' | '.join([*cells, schema['description']])} |\n".replace("  ", " ")


def table(expression: str) -> str:
    own, _, other = expression.partition(" - ")
    if own == "curves":
        tables = [TABLES[curve.__name__]["properties"] for curve in CURVES.values()]
        keys = {name: key for each in tables for name, key in each.items()}
        keys = {name: key for name, key in keys.items() if name not in Stage.model_fields}
    elif own == "Stage":
        keys = {name: TABLES["Ricker"]["properties"][name] for name in Stage.model_fields}
    else:
        keys = TABLES[own]["properties"]
    required = ["curve"] if own == "Stage" else TABLES.get(own, {}).get("required", [])
    left_out = TABLES[other]["properties"] if other else ()
    rows = [row(name, key, name in required) for name, key in keys.items() if name not in left_out]
    return "| Key | Values | Unit | Default | Meaning |\n" + "| --- " * 5 + "|\n" + "".join(rows)


def made() -> dict[Path, str]:
    """What each file should hold."""
    files = {DOCS / "scenario.schema.json": json.dumps(SCHEMA, indent=1) + "\n"}
    for page in DOCS.glob("*.md"):
        if MARKED.search(text := page.read_text("utf-8")):
            files[page] = MARKED.sub(lambda m: m[1] + table(m[2]) + m[3], text)
    return files


if __name__ == "__main__":
    for path, text in made().items():
        path.write_text(text, "utf-8", newline="\n")
