"""What the sections of a forecast's report say alike."""

from collections.abc import Mapping

from cultus._base.numbers import chance, fish
from cultus._document.tables import Cell, number_cell
from cultus._forecast.stock import LEVELS

BY_SIZE = sorted(LEVELS, key=LEVELS.__getitem__)
METHOD_NAMES = {
    "median": "This forecast",
    "sibling": "Sibling regressions",
    "recent": "Mean of the last four runs",
    "ricker": "Ricker curve",
    "ensemble": "Those three, weighted by their records",
}
LEVELS_NOTE = (
    "A run counts both sexes, before fishing. Each percentage is the chance that the run is "
    "smaller than the figure under it."
)


def method_name(column: str) -> str:
    if column == "agency":
        return "The agency's forecast"
    return METHOD_NAMES.get(column) or f"{column.removeprefix('agency_')}'s forecast"


def level_headers() -> list[Cell]:
    return [number_cell(f"{LEVELS[name]:.0%}", "median" * (name == "median")) for name in BY_SIZE]


def level_cells(row: Mapping[str, float | None]) -> list[Cell]:
    return [fish_cell(row[name]) for name in BY_SIZE]


def fish_cell(count: float | None) -> Cell:
    return number_cell("" if count is None else fish(count), order=count)


def chance_cell(probability: float | None) -> Cell:
    return number_cell("" if probability is None else chance(probability), order=probability)
