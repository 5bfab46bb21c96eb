"""`cultus hindcast`: scores models on the past of the stocks in a brood table."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cultus
from cultus._base import defaults
from cultus._cli import read
from cultus._cli.destinations import (
    OutOption,
    plot_option,
    write_figure,
)
from cultus._cli.fit import FemaleShareOption, PriorOption, SmoltShiftOption
from cultus._cli.options import SeedOption, Texts, assignments
from cultus._cli.output import Format, FormatOption, show
from cultus._cli.standard import LEAVING_OUT, standard_options

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Scores(StrEnum):
    summary = "summary"
    by_stock = "by-stock"
    windows = "windows"


@read.reader_options(without=("sample_size",))
@standard_options(*LEAVING_OUT)
def hindcast(
    file: read.FileArgument,
    models: Annotated[
        Texts,
        typer.Option(
            "--model", metavar="NAME", help="Repeatable. By default, ricker and ricker-drift."
        ),
    ] = None,
    stocks: Annotated[
        Texts, typer.Option("--stock", metavar="NAME", help="Repeatable. By default, all.")
    ] = None,
    horizon: Annotated[int, typer.Option(metavar="YEARS", help="Of each forecast.")] = 12,
    priors: PriorOption = None,
    smolt_shift: SmoltShiftOption = None,
    female_share: FemaleShareOption = None,
    plot: Annotated[Path | None, plot_option("the calibration")] = None,
    draws: Annotated[int, typer.Option(help="Draws of each forecast.")] = 1_000,
    seed: SeedOption = defaults.SEED,
    workers: Annotated[int | None, typer.Option(help="Threads. By default, up to three.")] = None,
    table: Annotated[Scores, typer.Option(help="Which scores to give.")] = Scores.summary,
    form: FormatOption = Format.table,
    out: OutOption = None,
    *,
    standard: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Score how often each model's forecasts came true on the past of your stocks."""
    broods = cultus.read_broods(file, stock=stocks or None, **reading)
    found = cultus.hindcast(
        broods,
        models=models or ("ricker", "ricker_drift"),
        horizon=horizon,
        priors=assignments("--prior", priors),
        smolt_shift=smolt_shift,
        female_share=female_share,
        draws=draws,
        seed=seed,
        workers=workers,
        **standard,
    )
    show(getattr(found, table.name)(), form, out)
    write_figure(plot, lambda: _calibration(found))


def _calibration(found: "cultus.Hindcast") -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    found.plot(figure.subplots())
    return figure
