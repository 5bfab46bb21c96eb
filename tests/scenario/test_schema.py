"""The JSON Schema agrees with the checks, and the manual with the schema."""

import json
import runpy
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import cultus
from cultus._base.keys import with_changes
from cultus._model.json_schema import scenario_schema
from cultus._model.presets import PRESETS

ROOT = Path(__file__).parents[2]
SCHEMA = scenario_schema()
SAVED = [own for own in ROOT.glob("tests/release/*/*.toml") if ".cultus." not in own.name]
FILES = [*PRESETS.values(), *ROOT.glob("examples/*.toml"), *SAVED]


def every_key():
    rules = {rule["title"]: rule for rule in SCHEMA["properties"]["rule"]["anyOf"]}
    for title, table in {"Scenario": SCHEMA, **SCHEMA["$defs"], **rules}.items():
        for name, key in table.get("properties", {}).items():
            yield f"{title}.{name}", key


def numbers_in(schema):
    if isinstance(schema, dict) and "properties" not in schema:
        if schema.get("type") in ("number", "integer"):
            yield schema
        inner = (schema.get("items"), schema.get("additionalProperties"), *schema.get("anyOf", ()))
        for each in inner:
            yield from numbers_in(each)


def test_every_key_has_a_type_and_a_description_and_every_number_bounds_and_a_unit():
    Draft202012Validator.check_schema(SCHEMA)
    keys = dict(every_key())
    assert len(keys) > 200
    for name, key in keys.items():
        assert key["description"].endswith("."), name
        assert key.keys() & {"type", "enum", "const", "anyOf", "$ref"}, name
        for number in numbers_in(key):
            assert key["unit"], name
            assert number["minimum"] <= number["maximum"], name


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_real_scenarios_pass_the_schema(path):
    Draft202012Validator(SCHEMA).validate(tomllib.loads(path.read_text("utf-8")))


@pytest.mark.parametrize(
    "change",
    [
        {"harvest_rate_sd": 0.9},
        {"smolts.sigma": -1},
        {"smolts.curve": "rickr"},
        {"smolts.beta3": 0},
        {"rule.max_rate": 63},
        {"rule.goal": 5},
        {"pre_spawn_mortality": {"soon": 0.1}},
        {"objectives.recovery.when": "often"},
        {"companions.Weaver.colour": "red"},
        {"stock": None},
    ],
    ids=str,
)
def test_the_schema_and_the_checks_refuse_the_same_faults(change):
    keys = with_changes(tomllib.loads(PRESETS["late-run"].read_text("utf-8")), change)
    assert not Draft202012Validator(SCHEMA).is_valid(keys)
    with pytest.raises(cultus.InputError):
        cultus.Scenario(**keys)


def test_the_manual_and_the_published_schema_are_up_to_date():
    for path, text in runpy.run_path(str(ROOT / "docs" / "make_keys.py"))["made"]().items():
        assert path.read_text("utf-8") == text, "run python docs/make_keys.py"


def test_the_command_prints_it(command):
    code, output, _ = command("schema")
    assert (code, json.loads(output)) == (0, SCHEMA)
