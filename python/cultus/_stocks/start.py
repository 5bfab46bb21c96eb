"""What a scenario takes straight from the counts: ages, spawners and counted recruits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cultus._base import limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, proportion, whole_number
from cultus._base.notices import Notice, caution, note
from cultus._base.text import option, spans
from cultus._fit.counts import Counts
from cultus._fit.forms import MODELS, Model
from cultus._model.objectives import CYCLE
from cultus._tables import match_stock

Ages = Mapping[int, float] | Mapping[str, float] | Mapping[str, Mapping[int, float]]
_RAREST_AGE = 0.001
_NEIGHBOURS = 4
_LINES = ("even", "odd")


@dataclass(frozen=True)
class Start:
    """By stock, the focal stock first."""

    first_year: int
    ages: dict[str, dict[int, float]]
    spawners: dict[str, list[float]]
    return_years: dict[str, str]
    """"odd" or "even", for the stocks that are one line of pink salmon."""
    given_ages: frozenset[str]
    """The stocks whose ages the user gave."""
    facts: list[str]
    notices: list[Notice]

    def last_given(self, stock: str) -> int:
        return self.first_year + len(self.spawners[stock]) - 1


def start_of(stocks: Sequence[tuple[Counts, str]], ages: Ages | None) -> Start:
    """From each stock's counts and model. It needs no draws, so can refuse before any are made."""
    names = [counts.stock for counts, _ in stocks]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"companions: {twice!r} is there twice. Give each stock once.")
    given = given_ages(ages, names)
    shares, lines, facts, notices = {}, {}, [], list[Notice]()
    for counts, _ in stocks:
        name = counts.stock
        shares[name], source = (
            (given[name], "as given") if name in given else ages_of(counts, notices)
        )
        facts.append(f"{name}: ages at return are {source}.")
        # With fish of an odd age, the years between the counts had runs that nobody counted.
        if counts.parity is not None and not any(age % 2 for age in shares[name]):
            lines[name] = _LINES[counts.parity]
            facts.append(f"{name} returns only in {lines[name]} years.")
    known = {c.stock: _known_spawners(c, c.stock in lines) for c, _ in stocks}

    last = max(stocks[0][0].fish["spawners"])
    if names[0] in lines and last + 1 in known[names[0]]:
        # The focal line's empty year is given too, if another stock was counted in it.
        last += any(counts.fish["spawners"].get(last + 1) for counts, _ in stocks[1:])
    needed = {}
    for counts, model in stocks:
        end = _end_of(counts.stock, known[counts.stock], last, notices)
        # Broods before the first year return nothing, so the oldest age must be covered.
        depth = max(shares[counts.stock]) + MODELS[model].form.lags
        needed[counts.stock] = range(end - depth + 1, end + 1)
    first_year = min(years[0] for years in needed.values())
    spawners = {
        name: _spawners(name, known[name], MODELS[model], first_year, needed[name], notices)
        for name, (_, model) in zip(names, stocks, strict=True)
    }
    return Start(first_year, shares, spawners, lines, frozenset(given), facts, notices)


def counted_recruits(counts: Counts, ages: dict[int, float], last_given: int) -> dict[str, Any]:
    """By brood, for those with fish that return after the given years. Each is by age if known."""
    found: dict[str, Any] = {}
    for brood in range(last_given - limits.OLDEST_AGE, last_given + 1):
        by_age = {age: fish[brood] for age, fish in counts.by_age.items() if brood in fish}
        total = counts.fish["recruits"].get(brood)
        if total is not None and any(by_age.values()):
            by_age = _summing_to(total, by_age, ages)
        elif total is not None:
            by_age = {}
            if total and brood + max(ages) > last_given:
                found[str(brood)] = total
            elif not total:
                by_age = dict.fromkeys(ages, 0.0)
        by_age = {age: fish for age, fish in by_age.items() if fish or age in ages}
        if by_age and brood + max(by_age) > last_given:
            found[str(brood)] = {str(age): by_age[age] for age in sorted(by_age)}
    return found


def _summing_to(total: float, by_age: dict[int, float], ages: dict[int, float]) -> dict[int, float]:
    """The fish of a finished brood that were not aged go to the ages that lack a count."""
    rest = total - sum(by_age.values())
    shares = {age: share for age, share in ages.items() if age not in by_age}
    if rest < 0 or not shares:
        scale = total / (total - rest) if abs(rest) > len(by_age) else 1
        return dict.fromkeys(shares, 0.0) | {age: fish * scale for age, fish in by_age.items()}
    return by_age | {age: rest * share / sum(shares.values()) for age, share in shares.items()}


def _known_spawners(counts: Counts, is_line: bool) -> dict[int, float]:
    """A line is known to have no spawners in the other line's years."""
    counted = counts.fish["spawners"]
    years = range(min(counted) - 1, max(counted) + 2) if is_line else ()
    return {year: 0.0 for year in years if year % 2 != counts.parity} | counted


def given_ages(ages: Any, stocks: list[str]) -> dict[str, dict[int, float]]:
    """Shares without a stock's name are the focal stock's."""
    if ages is None:
        return {}
    if not (isinstance(ages, Mapping) and ages):
        raise InputError(f"ages: {ages!r} must give each age a share, as in {{4: 0.9, 5: 0.1}}.")
    if not all(isinstance(own, Mapping) for own in ages.values()):
        return {stocks[0]: checked_ages(ages)}
    given = {match_stock(name, stocks): checked_ages(own) for name, own in ages.items()}
    if len(given) < len(ages):
        raise InputError("ages: a stock is named twice. Give each stock's ages once.")
    return given


def checked_ages(ages: Mapping[Any, Any]) -> dict[int, float]:
    shares = {}
    for key, share in ages.items():
        age = int(key) if isinstance(key, str) and key.isdecimal() else key
        shares[whole_number("ages", age, 1, limits.OLDEST_AGE)] = proportion(f"ages.{key}", share)
    # Published shares are rounded, and seldom sum to exactly 1.
    if abs((total := math.fsum(shares.values())) - 1) > 0.0101:
        raise InputError(f"ages: the shares {shares} sum to {total:g}. Make it 1.")
    return summing_to_one({age: share for age, share in shares.items() if share > 0})


def summing_to_one(shares: dict[int, float]) -> dict[int, float]:
    total, main = math.fsum(shares.values()), max(shares, key=shares.__getitem__)
    rounded = {age: round(shares[age] / total, 6) for age in sorted(shares)}
    return rounded | {main: round(rounded[main] + 1 - math.fsum(rounded.values()), 6)}


def aged_broods(counts: Counts) -> tuple[dict[int, Floats], Floats]:
    """Each age's share of each finished brood, and the fish of each brood."""
    by_age = {age: fish for age, fish in counts.by_age.items() if any(fish.values())}
    broods = []
    for year, recruits in counts.fish["recruits"].items():
        aged = np.array([fish.get(year, np.nan) for fish in by_age.values()])
        # Ages that leave out much of the total would misstate the shares.
        if recruits > 0 and abs(aged.sum() / recruits - 1) <= 0.1:
            broods.append(aged)
    fish = np.reshape(broods, (len(broods), len(by_age))).T
    return dict(zip(by_age, fish / fish.sum(axis=0), strict=True)), fish.sum(axis=0)


def ages_of(counts: Counts, notices: list[Notice]) -> tuple[dict[int, float], str]:
    """Each brood counts equally, so that a few large ones do not decide."""
    by_brood, totals = aged_broods(counts)
    broods = len(totals)
    if not broods and counts.parity is not None:
        notices.append(
            note(
                "pink_assumed",
                f"There are spawners only in {_LINES[counts.parity]} years, so the stock is taken "
                f"to be pink salmon, which all return at age 2. If not, give {option('ages')}.",
                counts.stock,
            )
        )
        return {2: 1.0}, "those of pink salmon"
    if not broods:
        raise InputError(
            f"ages: the table has no finished brood of {counts.stock!r} with its recruits by age, "
            f"and a scenario needs the share that returns at each total age. Set {option('ages')}"
            ", as in --ages 3=0.1,4=0.6,5=0.3 or ages={3: 0.1, 4: 0.6, 5: 0.3}. For a "
            "companion, --ages Name:4=0.7,5=0.3 or ages={'Name': {4: 0.7, 5: 0.3}}."
        )
    shares = {age: float(own.mean()) for age, own in by_brood.items()}
    common = {age: share for age, share in shares.items() if share >= _RAREST_AGE}
    return summing_to_one(common), f"the mean shares of {broods} finished broods"


def _end_of(stock: str, counted: dict[int, float], last: int, notices: list[Notice]) -> int:
    """The last year of a stock's given spawners. None may outlast the focal stock's."""
    end = max((year for year in counted if year <= last), default=None)
    if end is None:
        raise InputError(
            f"companions: {stock!r} has no spawners up to {last}, when the focal stock's "
            "end. Bring the focal stock's table up to date."
        )
    if later := [year for year in counted if year > last and counted[year]]:
        notices.append(
            caution(
                "later_spawners_unused",
                f"Spawners of {spans(later)} are simulated, not taken from the table, "
                f"since the focal stock's end in {last}. To use them, make this the focal stock.",
                stock,
            )
        )
    if end < last:
        notices.append(
            caution(
                "spawners_end_early",
                f"Spawners end in {end}, so {spans(range(end + 1, last + 1))} are "
                "simulated, without fishing.",
                stock,
            )
        )
    return end


def _spawners(
    stock: str,
    counted: dict[int, float],
    model: Model,
    first_year: int,
    needed: range,
    notices: list[Notice],
) -> list[float]:
    missing = [year for year in needed if year not in counted]
    if 2 * len(missing) > len(needed):
        raise InputError(
            f"{stock!r} has no spawners in {spans(missing)}, most of the years that a "
            f"scenario must start from ({spans(needed)}). Put estimates in the table."
        )
    # Every second year of a line of pink salmon is empty, and no guide to the others.
    cyclic = model.is_cyclic or (
        len({year % 2 for year in counted if counted[year]}) == 1 and 0 in counted.values()
    )

    def stand_in(year: int) -> float:
        alike = [other for other in counted if cyclic and (other - year) % CYCLE == 0]
        nearest = sorted(alike or counted, key=lambda other: (abs(other - year), -other))
        return float(np.median([counted[other] for other in nearest[:_NEIGHBOURS]]))

    if missing:
        notices.append(
            caution(
                "start_not_counted",
                f"Spawners of {spans(missing)} were not counted. The scenario starts "
                f"from the median of the {_NEIGHBOURS} nearest counts"
                f"{' on the same cycle line' if cyclic else ''}: "
                f"{'; '.join(f'{stand_in(year):,.0f}' for year in missing)}.",
                stock,
            )
        )
    # Years before those needed only fill the list: their broods return within the given years.
    years = range(first_year, needed.stop)
    return [counted[year] if year in counted else stand_in(year) for year in years]
