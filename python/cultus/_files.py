"""Reading users' TOML, and writing any file so that a failure leaves the old one whole."""

import codecs
import os
import shutil
import tomllib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cultus import _limits
from cultus._errors import InputError, warn

PathLike = str | os.PathLike[str]


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"{path!r} is not a path.")
    return Path(path).expanduser()


def read_toml(path: PathLike) -> dict[str, Any]:
    try:
        with as_path(path).open("rb") as file:
            raw = file.read(_limits.SCENARIO_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(raw) > _limits.SCENARIO_BYTES:
        raise InputError(f"{path}: is over the limit of {_limits.SCENARIO_BYTES:,} bytes.")
    try:
        return tomllib.loads(_decode(raw, path).replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}.") from None


def _decode(raw: bytes, path: PathLike) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252")
        warn(f"{path} is not UTF-8, and was read as Windows-1252. Check any accented names.")
        return text


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Gives a scratch path, which takes the place of `path` once the block has succeeded."""
    target = as_path(path).resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: is not a file, so cannot be written over.")
    scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        scratch.touch()
        try:
            yield scratch
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from error


def require_folder(path: PathLike) -> None:
    """Refuses a path that cannot be written, before a long run and not after it."""
    if not as_path(path).resolve().parent.is_dir():
        raise InputError(f"{path}: cannot be written, since its folder does not exist.")
