"""The reader's options, checked once."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from cultus._base.errors import InputError, number, one_of, suggest, whole_number

AGE_NOTATIONS = ("european", "gilbert-rich", "plain")
OLDEST_AGE = 15
COUNTS_ARE = ("spawners", "run", "smolts")
SEASON_YEARS = ("start", "end")
_CHOICES = {
    "age_notation": AGE_NOTATIONS,
    "decimal": (".", ","),
    "separator": (",", ";", "|", "tab", "space"),
    "counts_are": COUNTS_ARE,
    "season_year": SEASON_YEARS,
    "repeat_spawners": ("excluded", "included"),
}
_LISTS = (
    "stock",
    "stock_column",
    "spawners_column",
    "harvest_column",
    "ignore_column",
    "missing",
    "covariate_column",
)


@dataclass(frozen=True)
class Options:
    stock: tuple[str, ...] = ()
    sheet: str | None = None
    stock_column: tuple[str, ...] = ()
    year_column: str | None = None
    spawners_column: tuple[str, ...] = ()
    recruits_column: str | None = None
    smolts_column: str | None = None
    harvest_column: tuple[str, ...] = ()
    run_column: str | None = None
    wild_column: str | None = None
    hatchery_column: str | None = None
    ignore_column: tuple[str, ...] = ()
    covariate_column: tuple[str, ...] = ()
    counts_are: str | None = None
    season_year: str | None = None
    repeat_spawners: str | None = None
    assumed_harvest_rate: float | None = None
    separator: str | None = None
    age_notation: str | None = None
    return_age: int | None = None
    sample_size: float | None = None
    unit: float | None = None
    missing: tuple[str, ...] = ()
    decimal: str | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, **given: Any) -> "Options":
        """From the public arguments, of which some take one value or a list."""
        known = [field.name for field in fields(cls)]
        for name in given.keys() - known:
            raise InputError(f"{name}: there is no such option. {suggest(name, known)}")
        for name in _LISTS:
            value = given.pop(name, None)
            several = isinstance(value, Sequence) and not isinstance(value, str)
            if several and not value and name == "stock":
                raise InputError(
                    "stock: the list is empty. Name a stock, or leave it out to read all."
                )
            values = tuple(value) if several else () if value is None else (value,)
            given[name] = values if name.endswith("_column") else tuple(map(str, values))
        return cls(**given)

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            for each in value if name in _LISTS else (value,):
                if name.endswith("_column") and not isinstance(each, str | None):
                    raise InputError(f"{name}: {each!r} must be a column's header, as text.")
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                one_of(name, value, choices)
        if self.assumed_harvest_rate is not None:
            number("assumed_harvest_rate", self.assumed_harvest_rate, 0, 0.99)
        if self.unit is not None:
            number("unit", self.unit, 1, 1e9)
        if self.return_age is not None:
            whole_number("return_age", self.return_age, 1, OLDEST_AGE)
        if self.sample_size is not None:
            number("sample_size", self.sample_size, 2, 1e5)
        if self.recruits_column is not None and self.names_a_run:
            raise InputError(
                "recruits_column: is for a brood table, and harvest_column, run_column and "
                "return_age are for a run table. Give the options of one kind."
            )

    @property
    def spawners(self) -> str | None:
        """The header of the spawners that the user names, or that of their sum."""
        return " + ".join(self.spawners_column) or None

    @property
    def names_a_run(self) -> bool:
        return bool(self.harvest_column or self.run_column or self.return_age)
