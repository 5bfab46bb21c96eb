"""The notices that a scenario carries, in memory and in its file."""

import re
from collections.abc import Mapping
from dataclasses import fields
from typing import Annotated, Any, Self

from pydantic import PlainSerializer

from cultus._base.errors import InputError, one_of
from cultus._base.notices import Level, Notice, caution, in_words
from cultus._base.schema import Checked, as_name, either

_KEYS = [field.name for field in fields(Notice)]
_LEVELS = [level.name for level in Level]
_OWN = "own_caution"
# In a caution that is given as text, this is how the format spells `until`.
_UNTIL = re.compile(r", set (.+)=[-+.e\d]+\.$")


class Caution(str):
    """A notice that is also its own message, since programs read `cautions` as text."""

    notice: Notice

    def __new__(cls, notice: Notice) -> Self:
        self = super().__new__(cls, in_words([notice]))
        self.notice = notice
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Caution, (self.notice,)


def _read(value: object) -> Caution:
    if isinstance(value, Caution):
        return value
    if not isinstance(value, Mapping):
        until = _UNTIL.search(text := as_name(value))
        return Caution(caution(_OWN, text, until=until[1] if until else ""))
    keys = {one_of("", key, _KEYS): as_name(text) for key, text in value.items()}
    if not keys.keys() & {"title", "detail"}:
        raise InputError("detail: is missing. Give the words of the caution.")
    level = one_of("level", keys.get("level", "caution"), _LEVELS)
    return Caution(Notice.from_dict({"code": _OWN} | keys | {"level": level}))


def _written(value: Caution) -> str | dict[str, str]:
    return str(value) if _read(str(value)).notice == value.notice else value.notice.to_dict()


_TEXT = {"type": "string", "minLength": 1}
_TABLE = {
    "type": "object",
    "properties": dict.fromkeys(_KEYS, _TEXT) | {"level": {"enum": _LEVELS}},
    "additionalProperties": False,
}
CautionKey = Annotated[Caution, Checked(_read, either(_TEXT, _TABLE)), PlainSerializer(_written)]
