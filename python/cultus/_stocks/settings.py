"""What the user asked for, checked before any work, and laid out by stock."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cultus._base import defaults
from cultus._base.errors import InputError, number, one_of, proportion, whole_number
from cultus._base.text import is_plain
from cultus._fit.benchmarks import CURVES
from cultus._fit.covariates import WhatIf
from cultus._fit.models import model_name
from cultus._fit.profiles import checked_goal
from cultus._fit.what_if import what_if_of
from cultus._run.workers import checked_seed
from cultus._stocks.covariates import covariates_asked
from cultus._stocks.egg_limit import EggLimit, egg_limits, with_egg_limits
from cultus._stocks.official import with_official
from cultus._stocks.standard import FUTURES, Standard
from cultus._stocks.start import checked_ages
from cultus._tables.by_stock import (
    checked_fish,
    checked_flag,
    checked_generation,
    checked_year,
    for_stocks,
    given_benchmarks,
)

_RICKERS = ("ricker_drift", "larkin_drift", "ricker_ar1", "ricker", "larkin")
MODELS = (*_RICKERS, "beverton_holt_ar1", "beverton_holt")
POLICIES = ("canada", "alaska")
RATES = tuple(step / 20 for step in range(17))
_MOST_RATES = 101
_MOST_TRIALS = 1_000_000


@dataclass(frozen=True)
class Settings(Standard):
    """The standard, with what the user said of one stock. None leaves a choice to Cultus."""

    rates: tuple[float, ...] = RATES
    trials: int = defaults.ASSESSMENT_TRIALS
    seed: int = defaults.SEED
    model: str | None = None
    priors: dict[str, str] | None = None
    ages: dict[int, float] | None = None
    generation: int | None = None
    cyclic: bool | None = None
    dominant_year: int | None = None
    benchmarks: tuple[float, float] | None = None
    egg_limit: EggLimit | None = None
    """Where the lower of those benchmarks comes from one."""
    target: float | None = None
    goal: tuple[float, float] | None = None
    en_route_mortality: float = 0.0
    en_route_sd: float = 0.0
    """Only a table of groups gives it."""
    absolute: bool = True
    rough_counts: bool = False
    region: str | None = None
    ties: dict[str, float] | None = None
    what_if: WhatIf | None = None
    """A future of the covariates, to compare with the default."""
    is_supposed: bool = False
    """Whether that future is the one that is projected."""
    policy: str = "canada"

    @property
    def is_review(self) -> bool:
        """Whether it is Alaska's review of a goal, which has no status and no projection."""
        return self.policy == "alaska"


def settings_of(stocks: Sequence[str], /, **given: Any) -> list[Settings]:
    """From the arguments of any command. One that is None, or absent, takes its default."""
    limits = egg_limits(given, stocks)
    given = with_egg_limits(with_official(given, stocks), limits, stocks)
    shared = {
        key: check(given[key]) for key, check in _SHARED.items() if given.get(key) is not None
    }
    names = [own.name for own in covariates_asked(given.get("covariates"), None)]
    shared["what_if"] = what_if_of(
        given.get("covariate_path"), given.get("covariate_change"), names
    )

    def by_stock(key: str, check: Callable[[str, Any], Any], in_fish: bool = False) -> Any:
        value = _named(given.get(key), stocks) if key in ("ages", "priors") else given.get(key)
        return for_stocks(key, value, stocks, check, in_fish=in_fish)

    own = {
        "model": by_stock("model", _model),
        "priors": by_stock("priors", _priors),
        "region": by_stock("regions", _region),
        "ages": by_stock("ages", _ages),
        "generation": by_stock("generation", checked_generation),
        "benchmarks": given_benchmarks(given.get("lower"), given.get("upper"), stocks),
        "egg_limit": limits,
        "target": by_stock("target", checked_fish, in_fish=True),
        "goal": by_stock("goal", _goal, in_fish=True),
        "en_route_mortality": by_stock("en_route_mortality", proportion),
        "en_route_sd": by_stock("en_route_sd", proportion),
        **{key: by_stock(key, checked_flag) for key in ("cyclic", "absolute", "rough_counts")},
        "dominant_year": by_stock("dominant_year", checked_year),
    }
    # A river with a limit of its own is not judged by the sizes that are set for a whole unit.
    own["absolute"] |= dict.fromkeys(limits, False)
    own["cyclic"] |= dict.fromkeys(own["dominant_year"], True)
    return [
        Settings(**shared, **{key: by[stock] for key, by in own.items() if stock in by})
        for stock in stocks
    ]


def _rates(rates: object) -> tuple[float, ...]:
    several = isinstance(rates, Iterable) and not isinstance(rates, str)
    found = {proportion("rates", rate) for rate in (rates if several else [rates])}  # type: ignore[attr-defined]
    if not 0 < len(found) <= _MOST_RATES:
        raise InputError(f"rates: give from 1 to {_MOST_RATES} rates, as in [0, 0.1, 0.2].")
    return tuple(sorted(found))


def checked_probability(value: object) -> float:
    if (probability := proportion("probability", value)) in (0, 1):
        raise InputError(f"probability: {value!r} must lie between 0 and 1, such as 0.75.")
    return probability


def _model(field: str, model: object) -> str:
    if (name := model_name(model)) not in MODELS:
        raise InputError(f"{field}: an assessment takes {', '.join(MODELS)}, and not {name!r}.")
    return name


def _region(field: str, name: object) -> str:
    if not (isinstance(name, str) and name.strip() and all(map(is_plain, name))):
        raise InputError(f"{field}: {name!r} must be the name of a region.")
    return name.strip()


def _ties(ties: object) -> dict[str, float]:
    if not isinstance(ties, Mapping):
        raise InputError(f"ties: {ties!r:.60} must be like {defaults.TIES}.")
    return {one_of("ties", n, defaults.TIES): proportion(f"ties.{n}", r) for n, r in ties.items()}


def _goal(field: str, goal: object) -> tuple[float, float]:
    ends = checked_goal((checked_fish(field, goal),) * 2 if isinstance(goal, int | float) else goal)
    checked_fish(field, ends[0])
    return ends


def _named(value: object, stocks: Sequence[str]) -> object:
    """A dict of shares or priors that is under no stock's name is every stock's."""
    by_stock = isinstance(value, Mapping) and any(isinstance(v, Mapping) for v in value.values())
    return value if value is None or by_stock else dict.fromkeys(stocks, value)


def _ages(field: str, ages: object) -> dict[int, float]:
    if not (isinstance(ages, Mapping) and ages):
        raise InputError(f"{field}: {ages!r} must give each age a share, as in {{4: 0.9, 5: 0.1}}.")
    return checked_ages(ages)


def _priors(field: str, priors: object) -> dict[str, str]:
    """Which names they may have depends on the model, so that is checked with its plan."""
    if not isinstance(priors, Mapping):
        raise InputError(f"{field}: {priors!r} must be like {{'log_alpha': 'normal(1.5, 0.5)'}}.")
    return dict(priors)


_SHARED: dict[str, Callable[[Any], Any]] = {
    "rates": _rates,
    "years": lambda value: whole_number("years", value, 1, 100),
    "probability": checked_probability,
    "extra_risk": lambda value: proportion("extra_risk", value),
    "curve": lambda value: str(one_of("curve", value, CURVES)),
    "policy": lambda value: one_of("policy", value, POLICIES),
    "future": lambda value: one_of("future", value, FUTURES),
    "harvest_rate_sd": lambda value: number("harvest_rate_sd", value, 0, 0.5),
    "trials": lambda value: whole_number("trials", value, 100, _MOST_TRIALS),
    "seed": checked_seed,
    "ties": _ties,
}
