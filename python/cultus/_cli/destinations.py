"""The files that a command writes: all are checked before the work, and each fails alone."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from cultus._base import defaults
from cultus._base.errors import InputError, one_of
from cultus._base.files import replacing, require_writable, same_file
from cultus._base.text import printable
from cultus._cli.notices import Printer, notices_option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DESTINATIONS = "cultus.destinations"
_failures: list[InputError] = []


def destination(purpose: str, *suffixes: str, metavar: str = "FILE", **more: Any) -> Any:
    """An option that names a file to write, with one of the suffixes if any are given."""

    def remember(context: typer.Context, option: typer.CallbackParam, path: Path | None) -> Any:
        if path is not None:
            if suffixes:
                one_of(option.opts[0], path.suffix.lower(), suffixes)
            context.meta.setdefault(_DESTINATIONS, {})[option.opts[0]] = path
        return path

    return typer.Option(callback=remember, help=purpose, metavar=metavar, **more)


def plot_option(what: str) -> Any:
    return destination(f"Draw {what}: .png, .svg or .pdf.", ".png", ".svg", ".pdf")


OutOption = Annotated[
    Path | None,
    destination(
        "Write the table to a .csv, .parquet or .xlsx file instead.", ".csv", ".parquet", ".xlsx"
    ),
]


REPORT_HELP = "Write the report: a page (.html), Word (.docx), or its figures and tables (.zip)."
ReportOption = Annotated[Path | None, destination(REPORT_HELP, *defaults.REPORT_SUFFIXES)]


class Command(TyperCommand):
    def __init__(self, *arguments: Any, **keys: Any) -> None:
        super().__init__(*arguments, **keys)
        self.params += notices_option()

    def invoke(self, ctx: Any) -> Any:
        # What was made of the file is the whole point of `cultus read`.
        printer = Printer(ctx.params.pop("notices") or self.name == "read")
        written = ctx.meta.get(_DESTINATIONS, {})
        taken = [("an input of this command", path) for path in self._inputs(ctx.params, written)]
        for flag, path in written.items():
            for role, other in taken:
                if same_file(path, other):
                    raise InputError(f"{flag}: {path} is also {role}. Name another file.")
            require_writable(path)
            taken.append((f"the file of {flag}", path))
        _failures.clear()
        with warnings.catch_warnings():
            warnings.showwarning = lambda warning, *_, **__: note(printer.line_for(warning))
            super().invoke(ctx)
        note(printer.last_line())
        if _failures:
            raise typer.Exit(2)

    def _inputs(self, values: dict[str, Any], written: dict[str, Path]) -> Iterator[Path]:
        for parameter in self.params:
            flag, value = parameter.opts[0], values.get(parameter.name or "")
            if flag not in written:
                named = value if isinstance(value, list | tuple) else [value]
                paths = (Path(each) for each in named if isinstance(each, str | Path))
                # An option's text is taken for a file only if it has a suffix.
                yield from (p for p in paths if (p.suffix or flag[0] != "-") and os.path.isfile(p))  # noqa: PTH113


def note(message: str) -> None:
    if message:
        print("\n".join(map(printable, message.splitlines())), file=sys.stderr)


@contextmanager
def sparing_the_rest() -> Iterator[None]:
    """Reports an output that fails, and lets the command go on to its others before it exits."""
    try:
        yield
    except InputError as error:
        _failures.append(error)
        note(str(error))


def write(path: Path | None, writer: Callable[[Path], object]) -> None:
    """Writes one output, if it was asked for."""
    if path is not None:
        with sparing_the_rest():
            writer(path)
            note(f"Wrote {path}")


def write_figure(path: Path | None, draw: Callable[[], "Figure"]) -> None:
    def save(path: Path) -> None:
        with replacing(path) as scratch:
            draw().savefig(scratch, dpi=130)

    write(path, save)
