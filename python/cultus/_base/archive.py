"""The format of saved work: a zip of `manifest.json` and Parquet tables. Nothing is pickled."""

import io
import json
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import polars as pl

from cultus._base import limits
from cultus._base.errors import InputError, check_format
from cultus._base.export import parquet_bytes
from cultus._base.files import PathLike, as_path, replacing

FORMAT = 2
"""The newest. A file takes the oldest that holds it, so that older versions open what they can."""
_MANIFEST = "manifest.json"
_INPUT_SUFFIXES = (".toml", ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".rds", ".rda")
_FOREIGN = "is not a file that Cultus saved."


@dataclass(frozen=True)
class Archive:
    kind: str
    record: dict[str, Any]
    tables: dict[str, pl.DataFrame]
    format: int = 1

    def write(self, path: PathLike) -> None:
        _spare_inputs(path)
        # Table names may hold users' text, so the members are numbered.
        members = {name: f"tables/{index}.parquet" for index, name in enumerate(self.tables)}
        manifest = {
            "program": "cultus",
            "format": self.format,
            "kind": self.kind,
            "tables": members,
        }
        with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            text = json.dumps(manifest | {"record": self.record}, allow_nan=False)
            archive.writestr(_MANIFEST, text, zipfile.ZIP_DEFLATED)
            for name, table in self.tables.items():
                archive.writestr(members[name], parquet_bytes(table))


def _spare_inputs(path: PathLike) -> None:
    """A slip of the pen must not turn a scenario or a table of counts into a saved result."""
    old = as_path(path)
    if old.suffix.lower() in _INPUT_SUFFIXES and old.is_file() and old.stat().st_size:
        with suppress(zipfile.BadZipFile, OSError), zipfile.ZipFile(old) as archive:
            if _MANIFEST in archive.namelist():
                return
        raise InputError(
            f"{path}: {_FOREIGN} It was left as it is. Name a new file, such as {old.stem}.cultus."
        )


@contextmanager
def reading(path: PathLike, kinds: Collection[str]) -> Iterator[Archive]:
    """Opens a saved file. Whatever fails in the block is reported as a fault of that file."""
    try:
        file = as_path(path).open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    try:
        with file:
            archive = _read(file, kinds)
        yield archive
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    # Zip, JSON and Parquet each have many ways to fail on damage, and Polars can panic.
    except (Exception, pl.exceptions.PanicException) as error:
        raise InputError(
            f"{path}: is cut off or damaged. Copy it again, or save it anew."
        ) from error


def _read(file: io.BufferedReader, kinds: Collection[str]) -> Archive:
    if not b"PK\x03\x04".startswith(file.read(4)):
        raise InputError(_FOREIGN)
    with zipfile.ZipFile(file) as archive:
        if _MANIFEST not in archive.namelist():
            raise InputError(_FOREIGN)
        size = sum(member.file_size for member in archive.infolist())
        size += 20 * archive.getinfo(_MANIFEST).file_size
        limits.require_memory(size, "opening it", "Use a larger machine.")
        manifest = json.loads(archive.read(_MANIFEST))
        if not isinstance(manifest, dict) or manifest.get("program") != "cultus":
            raise InputError(_FOREIGN)
        check_format(manifest["format"], FORMAT)
        if manifest["kind"] not in kinds:
            held, wanted = (_with_article(own) for own in (manifest["kind"], " or ".join(kinds)))
            raise InputError(f"holds {held}, not {wanted}.")
        tables = {name: _table(archive.read(member)) for name, member in manifest["tables"].items()}
    return Archive(manifest["kind"], manifest["record"], tables, int(manifest["format"]))


def _with_article(kind: str) -> str:
    return f"{'an' if kind[0] in 'aeiou' else 'a'} {kind}"


def _table(parquet: bytes) -> pl.DataFrame:
    table = pl.scan_parquet(io.BytesIO(parquet))
    cells = table.select(pl.len()).collect().item() * len(table.collect_schema())
    limits.require_memory(16 * cells, "opening it", "Use a larger machine.")
    return table.collect()
