"""The `cultus` command. Results go to standard output, and all else to standard error."""

import atexit
import gc
import io
import logging
import os
import signal
import sys
import threading
from typing import Annotated

import typer

import cultus
from cultus._cli import (
    assess,
    decide,
    fit,
    forecast,
    hindcast,
    init,
    kokanee,
    mixed,
    plan,
    predators,
    read,
    report,
    run,
)
from cultus._cli.app import app as open_app
from cultus._cli.destinations import Command, note
from cultus._cli.output import print_result

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    assess.assess,
    assess.status,
    plan.plan,
    forecast.forecast,
    open_app,
    run.run,
    run.show,
    init.init,
    init.schema,
    decide.search,
    decide.frontier,
    decide.sensitivity,
    report.report,
    read.read,
    fit.fit,
    mixed.mixed,
    hindcast.hindcast,
):
    app.command(cls=Command)(command)
app.add_typer(predators.app, name="predators")
app.add_typer(kokanee.app, name="kokanee")


def _print_version(wanted: bool) -> None:
    if wanted:
        print_result(f"cultus {cultus.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Which mix of harvest rule, hatchery and predator control will rebuild a salmon stock?"""


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def _exit(number: int, _: object) -> None:
    """Unlike the default, an exit stops child processes and removes half-written files."""
    signal.signal(number, signal.SIG_DFL)
    sys.exit(128 + number)


def main() -> None:
    # Imports make many objects and little garbage, so looking for it is a tenth of a short command.
    gc.set_threshold(300_000)
    atexit.register(gc.freeze)
    # No matrix here is large, and the threads of BLAS would only spin on cores that ours need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # pydantic would search every installed package for plugins, which have no use here.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, _exit)
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        # Windows would write a file in its own code page, which lacks many stocks' letters.
        sys.stdout.reconfigure(encoding="utf-8")
    logger = logging.getLogger("cultus")
    logger.handlers, logger.propagate = [_Notes()], False
    logger.setLevel(logging.INFO)
    try:
        app(prog_name="cultus")
    except cultus.InputError as error:
        note(str(error))
        sys.exit(2)
