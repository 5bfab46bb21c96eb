"""The page's fields, each declared once, and the arguments that they make."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import cultus
from cultus._base.text import years_in

_NUMBER = re.compile(r"([1-9]\d{0,2}([, ]\d{3})+|\d+)(\.\d+)?|\.\d+")
Texts = Mapping[str, Any]
Options = dict[str, Any]


def _number(text: str) -> float:
    if not _NUMBER.fullmatch(text):
        raise ValueError("must be a number, such as 4000 or 0.5")
    value = float(re.sub("[, ]", "", text))
    return int(value) if value.is_integer() else value


def _several(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def _numbers(text: str) -> list[float]:
    return [_number(part) for part in _several(text)]


def _ages(text: str) -> dict[str, float]:
    pairs = [part.partition("=") for part in text.replace(" ", "").split(",")]
    shares = {age: _number(share) for age, sign, share in pairs if sign}
    if len(shares) < len(pairs):
        raise ValueError("must give each age once, with its share, as in 4=0.9, 5=0.1")
    return shares


def _years(text: str) -> list[int]:
    if not (years := years_in(text)):
        raise ValueError("must be years, as in 1995, 2001-2004")
    return years


class Field(NamedTuple):
    """`key` is the argument's name. A field that is left empty takes its default."""

    key: str
    label: str
    hint: str = ""
    parse: Callable[[str], Any] = str
    menu: Mapping[str, str] | None = None
    picks: str = ""
    """The file's "sheets" or its "headers", if those are the menu."""
    several: bool = False


READING = (
    Field("sheet", "Sheet of a workbook", "All", picks="sheets"),
    Field("year_column", "Years", "As found", picks="headers"),
    Field("recruits_column", "Recruits of each brood", "As found", picks="headers"),
    Field("run_column", "Run of each year", "As found", picks="headers"),
    Field("wild_column", "Wild spawners, or their share", "As found", picks="headers"),
    Field("hatchery_column", "Hatchery spawners, or their share", "As found", picks="headers"),
    Field("smolts_column", "Smolts", "As found", picks="headers"),
    Field(
        "counts_are",
        "What unlabelled counts are",
        menu={"": "As found", "spawners": "Spawners", "run": "The run", "smolts": "Smolts"},
    ),
    Field("spawners_column", "Spawners or escapement", picks="headers", several=True),
    Field("harvest_column", "Harvest of each year", picks="headers", several=True),
    Field("stock_column", "Stock names", picks="headers", several=True),
    Field("ignore_column", "Columns to set aside", picks="headers", several=True),
    Field("unit", "Fish in one unit", "Such as 1000", _number),
    Field(
        "season_year",
        "A season's year is that of",
        menu={"": "No seasons", "start": "Its start", "end": "Its end"},
    ),
    Field(
        "repeat_spawners",
        "Repeat spawners are",
        menu={"": "As found", "excluded": "No recruits", "included": "Recruits again"},
    ),
    Field("assumed_harvest_rate", "Harvest rate, where none is given", "0 if unfished", _number),
    Field(
        "age_notation",
        "Ages in headers",
        menu={
            "": "As found",
            "european": "European: 1.3 is age 5",
            "gilbert-rich": "Gilbert-Rich: 42 is age 4",
            "plain": "Plain: 4 is age 4",
        },
    ),
    Field("return_age", "Age of every fish in a run", "2 for pinks", _number),
    Field("sample_size", "Fish in a year's age sample", "", _number),
    Field("missing", "Codes for no count", "Such as -1; 9999", _several),
    Field("decimal", "Decimal mark", menu={"": "As found", ".": "Point", ",": "Comma"}),
    Field(
        "separator",
        "Between the cells of a text file",
        menu={"": "As found", ",": "Comma", ";": "Semicolon", "|": "Bar"}
        | {"tab": "Tab", "space": "Spaces"},
    ),
    Field("encoding", "Encoding of the text", "Such as cp1252"),
)
FOR_ALL_STOCKS = (
    Field(
        "model",
        "Model",
        menu={
            "": "Chosen for the stock",
            "ricker-drift": "Ricker, drifting",
            "larkin-drift": "Larkin, drifting",
            "ricker-ar1": "Ricker, autocorrelated",
            "ricker": "Plain Ricker",
            "larkin": "Plain Larkin",
        },
    ),
    Field("curve", "Reference points of", menu={"": "The median curve", "mean": "The mean curve"}),
    Field("years", "Years to project", "Three generations", _number),
    Field(
        "future",
        "Productivity from now on",
        menu={"": "Drifts back to its long-term level", "held": "Is held as it is"},
    ),
    Field("probability", "Required probability", "0.5", _number),
    Field(
        "absolute",
        "The counts are of",
        parse=lambda text: text != "index",
        menu={"": "A whole unit", "index": "An index, or a part"},
    ),
    Field("female_share", "Share female, if only they are counted", "", _number),
)
ABOUT_A_STOCK = (
    Field("lower", "Lower benchmark", "Sgen", _number),
    Field("upper", "Upper benchmark", "80% of Smsy", _number),
    Field("ages", "Share returning at each age", "Such as 4=0.9, 5=0.1", _ages),
    Field("generation", "Years in a generation", "The mean age", _number),
    Field("dominant_year", "A year of the dominant line", "The strongest lately", _number),
    Field("exclude", "Broods to leave out", "Such as 1995, 2001-2004", _years),
    Field("first_year", "First brood to use", "The table's first", _number),
    Field("en_route_mortality", "Share that dies on the way", "0", _number),
)
AIMS = (
    Field("target", "Recovery target", parse=_number),
    Field("goal", "Escapement goal", parse=_number),
    Field("goal_upper", "Top of the goal's range", parse=_number),
)
FORECAST = (Field("year", "Year of the run", "The first uncounted", _number),)
PLAN = (
    Field("survival_target", "Survival target", "The lower benchmark", _number),
    Field("mean", "Targets are for", menu={"": "A geometric mean", "arithmetic": "A plain mean"}),
    Field("hatchery_from", "First brood with hatchery fish", "None, or as read", _number),
)
GOAL_RULE_DEFAULTS = {"max_rate": 0.8, "run_size_sigma": 0.2}
GOAL_RULES = (
    Field("goals", "Goals to compare", "Such as 4000; 8000; 12000", _numbers),
    Field("max_rate", "Highest exploitation rate", str(GOAL_RULE_DEFAULTS["max_rate"]), _number),
    Field(
        "run_size_sigma",
        "Error in the run's size (log scale)",
        str(GOAL_RULE_DEFAULTS["run_size_sigma"]),
        _number,
    ),
)


def parsed(fields: tuple[Field, ...], texts: Texts) -> Options:
    found = {}
    for field in fields:
        if field.several and texts.get(field.key):
            found[field.key] = list(texts[field.key])
        elif text := str(texts.get(field.key) or "").strip():
            try:
                found[field.key] = field.parse(text)
            except ValueError as error:
                raise cultus.InputError(f"{field.label}: {text!r} {error}.") from None
    return found


def aims_of(texts: Texts) -> Options:
    """A stock's `target` and `goal`, which change what is counted as success, but not the fit."""
    aims = parsed(AIMS, texts)
    lower, upper = aims.pop("goal", None), aims.pop("goal_upper", None)
    if 0 in (lower, upper, aims.get("target")):
        raise cultus.InputError("A target or a goal must be above 0. Leave it empty to have none.")
    if upper and not (lower and lower <= upper):
        raise cultus.InputError("Escapement goal: give the bottom of its range, and then the top.")
    return aims | ({"goal": (lower, upper or lower)} if lower else {})


class Request(NamedTuple):
    """One call of `assess`, `forecast` or `plan`."""

    shared: Options
    stocks: dict[str, Options]
    """Each stock's own arguments."""

    def arguments(self) -> Options:
        found: Options = self.shared | {"stocks": list(self.stocks)}
        for stock, own in self.stocks.items():
            for key, value in own.items():
                found.setdefault(key, {})[stock] = value
        return found
