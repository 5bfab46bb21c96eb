"""The small file of options that is kept beside a file of counts."""

import json
import os
import tomllib
from pathlib import Path

from cultus._base.errors import InputError, check_format
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.refusals import Given, spelt

FORMAT = 1
SUFFIX = ".cultus.toml"
_MOST_BYTES = 100_000


def beside(source: object) -> Path | None:
    if not isinstance(source, str | os.PathLike):
        return None
    return Path(os.fspath(source) + SUFFIX)


def _exists(path: Path) -> bool:
    try:
        return path.expanduser().is_file()
    except (OSError, RuntimeError):
        return False  # the file of counts has the same fault, and is refused for it


def with_saved(source: object, given: Given, notes: Notes) -> Given:
    """The options that were given, over those of `options_file` or else of the file beside."""
    given = {name: value for name, value in given.items() if value is not None}
    if (path := given.pop("options_file", None)) is None:
        if (path := beside(source)) is None or not _exists(path):
            return given
    elif not isinstance(path, str | os.PathLike):
        raise InputError(f"options_file: {path!r} must be the path of a file.")
    name = Path(path).name
    try:
        with Path(path).expanduser().open("rb") as file:
            if len(data := file.read(_MOST_BYTES + 1)) > _MOST_BYTES:
                raise InputError("it is too large to be a file of options.")
        saved = tomllib.loads(data.decode("utf-8-sig"))
        check_format(saved.pop("format", FORMAT), FORMAT)
        Options.of(**saved)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"The options in {name} cannot be used: {cause}") from None
    if used := {key: value for key, value in saved.items() if key not in given}:
        notes.fact(f"Took the saved options {spelt(used)}.", name)
    return saved | given


def as_text(given: Given) -> str:
    """The choice of stocks belongs to one question, and is not kept."""
    options, usual = vars(Options.of(**given)), vars(Options())
    lines = ["# How Cultus reads the file of counts beside this one.", f"format = {FORMAT}"]
    for name, value in options.items():
        if name != "stock" and value != usual[name]:
            lines.append(f"{name} = {json.dumps(value, ensure_ascii=False, default=float)}")
    return "\n".join(lines) + "\n"


def save(source: object, given: Given) -> Path:
    if (path := beside(source)) is None:
        raise InputError("save_options: a frame has no place to keep them. Read a file.")
    try:
        path.expanduser().write_text(as_text(given), "utf-8")
    except OSError as error:
        raise InputError(
            f"save_options: {path.name} cannot be written: {error.strerror}."
        ) from None
    return path
