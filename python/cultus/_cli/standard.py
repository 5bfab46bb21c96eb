"""The flags that say how a stock is fitted and judged, which are alike in every command."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from cultus._base.errors import InputError, one_of
from cultus._base.text import years_in
from cultus._cli import options as o
from cultus._cli.option_groups import Flag, option_group

_TARGETS, _STOCK, _MODEL = "Targets", "About the stock", "The model"
_COVARIATES = "Covariates"
_Parse = Callable[[str, str], Any]


def by_stock(value_of: _Parse = o.a_number) -> Callable[[str, list[str]], Any]:
    """One value for every stock, or a dict of those whose names stand before a colon."""

    def parse(flag: str, texts: list[str]) -> Any:
        found = {}
        for text in texts:
            name, _, value = text.rpartition(":")
            if name in found:
                raise InputError(
                    f"{flag}: is given twice for {name or 'every stock'}. Give it once."
                )
            if name.isdecimal() and flag in ("--goal", "--exclude") and "-" not in value:
                raise InputError(f"{flag}: write a range with a hyphen, as in {name}-{value}.")
            found[name] = value_of(flag, value)
        if "" in found and len(found) > 1:
            raise InputError(f"{flag}: name the stock of every value, or give one value for all.")
        return found.get("", found)

    return parse


def _gathered(value_of: _Parse, joint: str) -> Callable[[str, list[str]], Any]:
    """As `by_stock`, for a flag that may be repeated for one stock."""

    def parse(flag: str, texts: list[str]) -> Any:
        values: dict[str, list[str]] = {}
        for name, _, value in (text.rpartition(":") for text in texts):
            values.setdefault(name, []).append(value)
        return by_stock(value_of)(flag, [f"{n}:{joint.join(own)}" for n, own in values.items()])

    return parse


def _range(flag: str, text: str) -> tuple[float, float]:
    lower, _, upper = text.partition("-")
    return o.a_number(flag, lower), o.a_number(flag, upper or lower)


def _years(flag: str, text: str) -> list[int]:
    if not (years := years_in(text)):
        raise InputError(f"{flag}: {text!r} must be years, as in 1995,2001-2004.")
    return years


def _shares(flag: str, text: str) -> dict[str, float]:
    shares = o.assignments(flag, text.split(","))
    return {age: o.a_number(flag, share) for age, share in shares.items()}


def _priors(flag: str, text: str) -> dict[str, str]:
    return o.assignments(flag, text.split("\n"))


def _yes_or_no(flag: str, text: str) -> bool:
    return one_of(flag, text.strip().lower(), ("yes", "no")) == "yes"


def _each(metavar: str, purpose: str, panel: str, parse: Any = None, flag: str = "") -> Flag:
    return Flag(list[str], f"[NAME:]{metavar}", purpose, panel, parse or by_stock(), flag)


def _lags(flag: str, texts: list[str]) -> dict[str, float]:
    given = o.assignments(flag, [text if "=" in text else f"{text}=0" for text in texts])
    return {name: o.a_number(flag, lag) for name, lag in given.items()}


def _numbers(flag: str, texts: list[str]) -> dict[str, float]:
    return {name: o.a_number(flag, text) for name, text in o.assignments(flag, texts).items()}


def _path(flag: str, texts: list[str]) -> Any:
    is_file = len(texts) == 1 and ("=" not in texts[0] or Path(texts[0]).is_file())
    return Path(texts[0]) if is_file else _numbers(flag, texts)


_FLAGS = {
    "goal": _each("LOW-HIGH", "The current escapement goal.", _TARGETS, by_stock(_range)),
    "target": _each("FISH", "For recovery, if not the upper benchmark.", _TARGETS),
    "lower": _each("FISH", "Your own lower benchmark.", _TARGETS),
    "upper": _each("FISH", "Your own upper benchmark.", _TARGETS),
    "egg_limit": _each("EGGS", "A conservation limit, as the benchmark.", _TARGETS),
    "eggs_per_spawner": _each("EGGS", "Those of a mean spawner, for that limit.", _TARGETS),
    "benchmarks": Flag(
        Path, "FILE", "Official benchmarks and goals, with a row a stock.", _TARGETS
    ),
    "years": Flag(int, "YEARS", "To project. By default, three generations.", _TARGETS),
    "exclude": _each(
        "YEARS", "Broods to leave out, as in 1995,2001-2004.", _STOCK, _gathered(_years, ",")
    ),
    "first_year": _each("YEAR", "The first brood to use.", _STOCK),
    "ages": _each("4=0.9,5=0.1", "Shares returning at each age.", _STOCK, by_stock(_shares)),
    "generation": _each("YEARS", "By default, the mean age at return.", _STOCK),
    "cyclic": _each(
        "yes|no",
        "Whether one line is dominant. By default, the counts decide.",
        _STOCK,
        by_stock(_yes_or_no),
    ),
    "dominant_year": _each("YEAR", "Any year of a cyclic stock's dominant line.", _STOCK),
    "en_route_mortality": _each("SHARE", "Of the fish that escape the fishery.", _STOCK),
    "model": _each(
        "MODEL",
        "ricker-drift, larkin-drift, ricker-ar1, ricker, larkin, beverton-holt-ar1 or "
        "beverton-holt. By default, it drifts.",
        _MODEL,
        by_stock(lambda _, name: name),
    ),
    "priors": _each(
        "KEY=PRIOR",
        "Such as log_alpha=normal(1.5,0.5). Repeatable.",
        _MODEL,
        _gathered(_priors, "\n"),
        "--prior",
    ),
    "future": Flag(
        str,
        "drift|held",
        "Whether productivity drifts back, as by default, or stays as it is.",
        _MODEL,
    ),
    "regions": _each(
        "REGION",
        "Stocks of a region rise and fall together. By default, all of one species.",
        _STOCK,
        by_stock(lambda _, name: name),
    ),
    "ties": Flag(
        list[str], "KEY=R", "A region's correlation of outlook, drift or noise.", _MODEL, _numbers
    ),
    "covariates": Flag(
        list[str],
        "COLUMN[=LAG]",
        "A series that may move productivity, and its years after the brood. Repeatable.",
        _COVARIATES,
        _lags,
    ),
    "covariate_file": Flag(Path, "FILE", "Has those columns, beside a year.", _COVARIATES),
    "covariate_path": Flag(
        list[str],
        "COLUMN=LEVEL|FILE",
        "Future values, to compare with the default.",
        _COVARIATES,
        _path,
    ),
    "covariate_change": Flag(
        list[str],
        "COLUMN=CHANGE",
        "Or what to add to them, such as one degree.",
        _COVARIATES,
        _numbers,
    ),
}
REGIONS = ("regions", "ties")
COVARIATES = ("covariates", "covariate_file")
WHAT_IF = ("covariate_path", "covariate_change")
LEAVING_OUT = ("exclude", "first_year")
IN_EGGS = ("egg_limit", "eggs_per_spawner")
JUDGING = ("target", "lower", "upper", "benchmarks", "years", "cyclic", "dominant_year", "future")


def standard_options(*names: str) -> Callable[[Callable[..., None]], Any]:
    """Gives a command those flags, or all. The arguments that they make arrive in `standard`."""
    return option_group("standard", {name: _FLAGS[name] for name in names or _FLAGS})
