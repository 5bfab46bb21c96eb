"""The scenario's keys as JSON Schema, for editors and for the manual's tables."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from cultus._base.schema import Json
from cultus._model.curves import CURVES
from cultus._model.layout import ScenarioKeys
from cultus._model.predator import PRESETS


class _ForToml(GenerateJsonSchema):
    """TOML has no null: a key that has no value is left out."""

    def nullable_schema(self, schema: Any) -> Json:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> Json:
        if schema.get("default") in (None, {}, ()):
            return self.generate_inner(schema["schema"])
        return super().default_schema(schema)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: Json, parent_key: str | None = None) -> Json:
        return value


def scenario_schema() -> Json:
    models = [(model, "validation") for model in (ScenarioKeys, *CURVES.values())]
    _, whole = models_json_schema(models, schema_generator=_ForToml)  # type: ignore[arg-type]
    tables = dict(sorted(whole["$defs"].items()))
    _name_the_curves(tables)
    _allow_a_preset(tables["Predator"])
    top = tables.pop("ScenarioKeys") | {"title": "A Cultus scenario"}
    return {"$schema": GenerateJsonSchema.schema_dialect, **top, "$defs": tables}


def _name_the_curves(tables: dict[str, Json]) -> None:
    """A stage is whichever curve its `curve` names."""
    about = tables["Stage"]["properties"]["curve"]["description"]
    for name, curve in CURVES.items():
        tables[curve.__name__]["properties"]["curve"] = {"const": name, "description": about}
        tables[curve.__name__]["required"] = ["curve"]
    chain = tables["BevertonHolt"]
    chain["anyOf"] = [{"required": chain.pop("required")}, {"required": ["stages"]}]
    tables["Stage"] = {"oneOf": [{"$ref": f"#/$defs/{c.__name__}"} for c in CURVES.values()]}


def _allow_a_preset(predator: Json) -> None:
    about = "A life history whose values stand wherever others are not given."
    preset = {"enum": [*PRESETS, *map(int, PRESETS)], "description": about}
    predator["properties"] = {"preset": preset} | predator["properties"]
    predator["anyOf"] = [{"required": ["preset"]}, {"required": predator.pop("required")}]
