"""`cultus init` and `cultus schema`: a commented scenario to edit, and help for the editor."""

import json
from pathlib import Path
from typing import Annotated

import typer

from cultus._base.errors import InputError, one_of
from cultus._base.files import replacing, write_text
from cultus._cli.destinations import destination, note, write
from cultus._cli.output import print_result


def init(
    file: Annotated[
        Path | None, typer.Argument(help="By default, scenario.toml or interventions.toml.")
    ] = None,
    preset: Annotated[
        str, typer.Option(help="late-run, hatchery-predator or interventions.")
    ] = "late-run",
    force: Annotated[bool, typer.Option("--force", help="Write over an existing file.")] = False,
) -> None:
    """Write a commented scenario, or a plan's interventions, to edit."""
    from cultus._model.presets import PRESETS

    starts = PRESETS | {"interventions": Path(__file__).parents[1] / "_plan/interventions.toml"}
    source, is_scenario = starts[one_of("--preset", preset, starts)], preset in PRESETS
    file = file or Path("scenario.toml" if is_scenario else source.name)
    if str(file) in starts:
        raise InputError(f"{file}: is a preset's name. Give a file name, and --preset {file}.")
    if file.exists() and not force:
        raise InputError(f"{file}: already exists. Name another file, or add --force.")
    with replacing(file) as scratch:
        scratch.write_bytes(source.read_bytes())
    command = "run" if is_scenario else "plan, with --interventions"
    note(f"Wrote {file}. Edit it, then give it to cultus {command}.")


def schema(
    out: Annotated[Path | None, destination("Write it to a .json file instead.", ".json")] = None,
) -> None:
    """Print the JSON Schema of a scenario, with which an editor can check and explain its keys."""
    from cultus._model.json_schema import scenario_schema

    text = json.dumps(scenario_schema(), indent=1) + "\n"
    if out is None:
        print_result(text, end="")
    write(out, lambda path: write_text(path, text))
