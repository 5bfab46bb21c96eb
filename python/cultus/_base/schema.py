"""The base of every table in a scenario, the kinds of value, and their error messages.

A check raises `InputError` starting with the key below it, or with ":" for the value itself.
`validated` puts the rest of the dotted key in front.
"""

import copy
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from cultus._base.errors import (
    InputError,
    number,
    one_of,
    proportion,
    spelled_as,
    suggest,
    unquoted,
    whole_number,
)
from cultus._base.frozen import FrozenDict as FrozenDict
from cultus._base.keys import join_key
from cultus._base.text import is_plain

T = TypeVar("T")
Json = dict[str, Any]
_BUILDING = threading.RLock()


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            known = cls.__pydantic_fields__
            for key in data:
                if key not in known:
                    raise InputError(f"{key}: is not a known key. {suggest(key, known)}")
            # None asks for the default, which is how `replace` removes a key.
            return {key: value for key, value in data.items() if value is not None}
        return data

    @classmethod
    def model_rebuild(cls, **options: Any) -> bool | None:
        # A model is built on first use, which older versions of pydantic let threads do at once.
        with _BUILDING:
            return super().model_rebuild(**options)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        # pydantic's own would skip the checks, and carry cached values over.
        return validated(lambda: self.model_validate(as_dict(self) | dict(update or {})))


def as_dict(section: Section) -> dict[str, Any]:
    """Fresh nested dicts, in the shape of the TOML."""
    return section.model_dump(exclude_none=True)


def described(description: str, unit: str | None = None, *, default: object = ...) -> Any:
    """A key of a table. The manual and the JSON Schema are made from these."""
    return Field(
        default, description=description, json_schema_extra={"unit": unit} if unit else None
    )


@dataclass(frozen=True, eq=False)
class Checked:
    """Marks an annotation with its check, and with what the check allows as JSON Schema."""

    check: Callable[[Any], Any]
    schema: Json

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return PlainValidator(self.check).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, *_: object) -> Json:
        return copy.deepcopy(self.schema)


@dataclass(frozen=True)
class Bounds:
    low: float
    high: float

    def __call__(self, value: object) -> float:
        return number("", unquoted(value), self.low, self.high)

    @property
    def schema(self) -> Json:
        return {"type": "number", "minimum": self.low, "maximum": self.high}


class _Proportion(Bounds):
    def __call__(self, value: object) -> float:
        return proportion("", unquoted(value))


def between(low: float, high: float) -> Checked:
    return Checked(bounds := Bounds(low, high), bounds.schema)


def whole(low: int, high: int) -> Checked:
    schema = {"type": "integer", "minimum": low, "maximum": high}
    return Checked(lambda value: whole_number("", unquoted(value), low, high), schema)


def choice(*choices: str) -> Checked:
    return Checked(
        lambda value: one_of("", spelled_as(value, choices), choices), {"enum": list(choices)}
    )


def either(*schemas: Json) -> Json:
    return {"anyOf": list(schemas)}


def list_of(items: Json) -> Json:
    return {"type": "array", "items": items}


def table_of(values: Json) -> Json:
    return {"type": "object", "additionalProperties": values}


def as_name(value: object) -> str:
    if not isinstance(value, str) or not value.strip() or not all(map(is_plain, value)):
        raise InputError(f": {value!r} must be text on one line, and not empty.")
    return value


def _keys_as_text(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {as_name(str(key)): item for key, item in value.items() if item is not None}
    return value


as_share = _Proportion(0, 1)
Share = Annotated[float, Checked(as_share, as_share.schema)]
FISH = Bounds(0, 1e15)
Fish = Annotated[float, Checked(FISH, FISH.schema)]
Year = Annotated[int, whole(0, 9999)]
Name = Annotated[str, Checked(as_name, {"type": "string", "minLength": 1})]
Named = Annotated[dict[str, T], BeforeValidator(_keys_as_text), AfterValidator(FrozenDict)]

_EXPECTED = {
    "dict_type": "a table",
    "model_type": "a table",
    "tuple_type": "a list",
    "bool_type": "true or false",
}


def validated(build: Callable[[], T]) -> T:
    """Calls `build`, and turns pydantic's report into one `InputError`."""
    try:
        return build()
    except ValidationError as error:
        problems = [_describe(details) for details in error.errors()]
        more = [f"That is 5 of {len(problems)} problems."] if len(problems) > 5 else []
        raise InputError("\n".join(problems[:5] + more)) from None


def _describe(error: ErrorDetails) -> str:
    key = join_key(error["loc"])
    if error["type"] == "value_error":
        message = str(error["ctx"]["error"])
        return key + message if message.startswith(":") or not key else f"{key}.{message}"
    if error["type"] == "missing":
        return f"{key}: is missing. Give it a value."
    if expected := _EXPECTED.get(error["type"]):
        return f"{key}: {error['input']!r:.80} must be {expected}."
    return f"{key}: {error['input']!r:.80}: {error['msg']}."
