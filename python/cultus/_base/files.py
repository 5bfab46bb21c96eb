"""Reading users' TOML, and writing any file so that a failure leaves the old one whole."""

import codecs
import os
import re
import shutil
import stat
import time
import tomllib
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cultus._base import limits
from cultus._base.errors import InputError
from cultus._base.notices import caution, warn

PathLike = str | os.PathLike[str]

# Antivirus and OneDrive hold a file for a moment after it is written. These are seconds.
_WAITS = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 1.0)
# What a web page, an e-mail or Word does to pasted text. Strings and comments are kept as they are.
_PASTED = re.compile(
    r"""(?P<kept>"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*)"""
    r"""|(?P<curly>[\u201c\u201e][^"\\\n]*?[\u201c\u201d]|\u2018[^"\\\n]*?\u2019)"""
    r"|^```\w*[ \t]*$|[\u00a0\u2000-\u200b\u202f\u3000\ufeff]",
    re.MULTILINE,
)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"{path!r} is not a path.")
    return Path(path).expanduser()


def read_toml(path: PathLike) -> dict[str, Any]:
    try:
        with as_path(path).open("rb") as file:
            raw = file.read(limits.SCENARIO_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(raw) > limits.SCENARIO_BYTES:
        raise InputError(f"{path}: is over the limit of {limits.SCENARIO_BYTES:,} bytes.")
    try:
        text = _decode(raw, path).replace("\r\n", "\n").replace("\r", "\n")
        try:
            keys = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            keys = tomllib.loads(_PASTED.sub(_as_typed, text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}.") from None
    if not keys:
        raise InputError(f"{path}: is empty. It has no keys.")
    return keys


def _as_typed(match: re.Match[str]) -> str:
    if match["curly"]:
        return f'"{match["curly"][1:-1]}"'
    return match["kept"] or " "


def _decode(raw: bytes, path: PathLike) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252")
        warn(
            caution(
                "encoding",
                f"{path} is not UTF-8, and was read as Windows-1252. Check any accented names.",
            )
        )
        return text


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Gives a scratch path, which takes the place of `path` once the block has succeeded."""
    with _scratch_beside(path) as (scratch, target):
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        _patiently(lambda: scratch.replace(target))


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def require_writable(path: PathLike) -> None:
    """Refuses a path that cannot be written, before a long run and not after it."""
    with _scratch_beside(path):
        pass


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether they are one file, through any link or spelling. Neither need exist yet."""
    try:
        return as_path(first).samefile(as_path(second))
    except OSError:
        places = [os.path.normcase(os.path.realpath(as_path(path))) for path in (first, second)]
        return places[0] == places[1]


@contextmanager
def _scratch_beside(path: PathLike) -> Iterator[tuple[Path, Path]]:
    """An empty file in the folder of `path`, and the file that `path` leads to."""
    target = Path(os.path.realpath(as_path(path)))
    try:
        if not target.parent.is_dir():
            raise InputError(f"{path}: cannot be written, since its folder does not exist.")
        if target.exists():
            _require_replaceable(target, path)
        scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
        scratch.touch()
        try:
            yield scratch, target
        finally:
            with suppress(OSError):
                scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from error


def _require_replaceable(target: Path, path: PathLike) -> None:
    if not target.is_file():
        raise InputError(f"{path}: is not a file, so cannot be written over.")
    # A rename takes no notice of the old file's permissions, and nor does an administrator's.
    if not (target.stat().st_mode & stat.S_IWUSR and os.access(target, os.W_OK)):
        raise InputError(f"{path}: is read-only, so cannot be written over. Name another file.")
    # Windows refuses this while Excel has the file open.
    _patiently(lambda: target.open("ab").close())


def _patiently(attempt: Callable[[], object]) -> None:
    for seconds in _WAITS:
        with suppress(PermissionError):
            attempt()
            return
        time.sleep(seconds)
    attempt()
