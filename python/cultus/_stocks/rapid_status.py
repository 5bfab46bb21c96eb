"""The Wild Salmon Policy's rapid status, after Pestal and others (2023), and COSEWIC's decline."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from statistics import fmean
from typing import NamedTuple

from cultus._stocks.cycles import last_dominant_year
from cultus._stocks.trends import LogSeries, Trend, stand_in

VERY_FEW = 1_500
FEW = 10_000
# Green needs this many times the upper benchmark.
MARGIN = 1.1
LOW_LONG_TREND = 79
HIGH_LONG_TREND = 233
STEEP_CHANGE = -70
DECLINES = (30, 50, 70)
UNKNOWN = "data deficient"
_FEWEST_FOR_LONG_TREND = 15
_FEWEST_COSEWIC_YEARS = 11
USUAL_GENERATION = 4
# Fewer counts than this could all be of odd or even years without being pink salmon.
FEWEST_OF_A_LINE = 4
PINK_RETURNS = 5


@dataclass(frozen=True)
class Criteria:
    generation: int
    benchmarks: tuple[float, float] | None = None
    absolute: bool = True
    cyclic: bool = False
    smooth_short: bool = False
    smooth_long: bool = False
    short_years: int | None = None
    female_share: float = 1.0
    dominant_year: int | None = None
    """Any year of a cyclic stock's dominant line, if the user names it."""
    has_ages: bool = True
    """Without ages, a generation is 2 years once the counts show a pink line, and otherwise 4."""


class Verdict(NamedTuple):
    status: str
    confidence: str | None
    reason: str


class YearStatus(NamedTuple):
    year: int
    spawners: float | None
    generational_mean: float | None
    compared: float | None
    """What stands against the benchmarks: that mean, or a cyclic stock's last dominant year."""
    long_trend: int | None
    short_change: float | None
    decline: Trend | None
    verdict: Verdict
    """As the method's authors give it: there is none if the last generation has a gap."""
    estimate: Verdict
    """From what is known of such a generation. Otherwise it is the verdict."""
    is_counted: bool
    has_gap: bool
    short_years: int


_GAP = Verdict(UNKNOWN, None, "a year of the last generation has no count")


def statuses(
    spawners: Mapping[int, float],
    for_trends: Mapping[int, float],
    criteria: Criteria,
    estimated: Mapping[int, float] | None = None,
) -> list[YearStatus]:
    """One for each year from the first count to the last, less a pink line's empty years.

    Each is judged from the counts up to it. `estimated` spawners fill gaps, in the estimate only.
    """
    every, for_trends = {**(estimated or {}), **spawners}, for_trends or spawners
    filled_trends = every if for_trends == spawners else for_trends
    runs = sorted(year for year, fish in every.items() if fish)
    may_be_pink = criteria.generation == 2 or not criteria.has_ages
    # Up to this year, all the fish came in odd years or all in even ones.
    mixed = next((year for year in runs if (year - runs[0]) % 2), math.inf)
    # And from this one, there are enough of them to show a line of pink salmon.
    shown = min(runs[1 if criteria.has_ages else FEWEST_OF_A_LINE - 1 :], default=math.inf)

    @cache
    def series(which: int, step: int, zero: float, smooth: int = 0) -> LogSeries:
        if smooth:
            return series(which, step, zero).smoothed(smooth)
        counts = (every, for_trends, filled_trends)[which]
        own = {y: fish for y, fish in counts.items() if step == 1 or (y - runs[0]) % 2 == 0}
        return LogSeries.of(own, step, zero)

    found = []
    for year in range(min(every), max(every) + 1):
        is_line = may_be_pink and bool(runs) and year < mixed
        if is_line and (year - runs[0]) % 2 and shown < mixed:
            continue
        step = 2 if is_line and year >= shown else 1
        generation = (
            criteria.generation if criteria.has_ages else 2 if step == 2 else USUAL_GENERATION
        )
        window = range(year, year - generation, -step)
        has_gap = any(own not in spawners for own in window)
        # Zeros between the first runs may be the years of the other line.
        has_gap |= is_line and step == 1 and any(own in runs for own in window)
        log_mean = series(0, step, stand_in(every, year)).mean(year, generation)
        # Without the rounding, counts that are all on a line could average just under it.
        mean = None if log_mean is None else float(f"{math.exp(log_mean):.12g}")
        if mean and not any(every.get(own) for own in window):
            mean = 0.0
        compared = mean
        if criteria.cyclic:
            known = every if has_gap else spawners
            compared = known.get(last_dominant_year(known, year, criteria.dominant_year))
        which = 2 if has_gap else 1
        zero = stand_in(filled_trends if has_gap else for_trends, year)
        years = criteria.short_years or (2 * PINK_RETURNS - 1 if step == 2 else 3 * generation)
        recent = series(which, step, zero, generation * criteria.smooth_short).trend(year, years)
        change = None if recent is None else 100 * recent.change
        long = series(which, step, zero, generation * criteria.smooth_long)
        ratio = _long_trend(long, year, generation)
        decline = series(which, step, zero).trend(
            year, max(3 * generation + 1, _FEWEST_COSEWIC_YEARS)
        )
        estimate = decide(mean, compared, ratio, change, criteria)
        verdict = _GAP if has_gap and mean is not None else estimate
        found.append(
            YearStatus(year, every.get(year), mean, compared, ratio, change, decline, verdict,
                       estimate, year in spawners, has_gap, years)
        )  # fmt: skip
    return found


def years_with_runs(spawners: Mapping[int, float], generation: int) -> tuple[dict[int, float], int]:
    """The counts, less the empty years of a line of pink salmon, and the years between runs."""
    lines = {year % 2 for year, fish in spawners.items() if fish}
    if generation == 2 and len(lines) == 1:
        return {year: fish for year, fish in spawners.items() if year % 2 in lines}, 2
    return dict(spawners), 1


def _long_trend(series: LogSeries, year: int, generation: int) -> int | None:
    so_far = [value for own, value in series.logs.items() if own <= year]
    if len(so_far) < _FEWEST_FOR_LONG_TREND or (recent := series.mean(year, generation)) is None:
        return None
    return round(100 * math.exp(recent - fmean(so_far)))


def decide(
    mean: float | None,
    compared: float | None,
    long_trend: int | None,
    short_change: float | None,
    criteria: Criteria,
) -> Verdict:
    """The decision tree. Each reason completes "The status is red because"."""
    if mean is None:
        return Verdict(UNKNOWN, None, "too few years of the last generation were counted")
    if not mean:
        return Verdict("red", "high", "no spawners were counted in the last generation")
    both_sexes = mean / criteria.female_share
    fish = "spawners" if criteria.female_share == 1 else "spawners of both sexes"
    if criteria.absolute and both_sexes < VERY_FEW:
        return Verdict("red", "high", f"the last generation averaged under {VERY_FEW:,} {fish}")
    few = ""
    if criteria.absolute and both_sexes < FEW:
        few = f"the last generation averaged under {FEW:,} {fish}"
    if criteria.benchmarks and compared is not None:
        return _by_benchmarks(compared, criteria.benchmarks, few, criteria.cyclic)
    return _by_trends(long_trend, short_change, few)


def _by_benchmarks(fish: float, benchmarks: tuple[float, float], few: str, cyclic: bool) -> Verdict:
    lower, upper = benchmarks
    subject = "the last dominant year was" if cyclic else "the last generation was"
    if fish < lower:
        return Verdict("red", "high", f"{subject} below the lower benchmark")
    if fish < upper:
        return Verdict("amber", "high", f"{subject} between the lower and upper benchmarks")
    if few:
        return Verdict("amber", "high", few)
    if fish < round(MARGIN * upper, 6):
        return Verdict("amber", "high", f"{subject} less than 10% above the upper benchmark")
    return Verdict("green", "high", f"{subject} at least 10% above the upper benchmark")


def _by_trends(long_trend: int | None, short_change: float | None, few: str) -> Verdict:
    if long_trend is None:
        return Verdict(UNKNOWN, None, "there are no benchmarks, and too few counts for a trend")
    level = f"the last generation was {long_trend:,}% of the long-term average"
    if long_trend < LOW_LONG_TREND:
        return Verdict("red", "moderate", f"{level}, which is under {LOW_LONG_TREND}%")
    if few:
        return Verdict("amber", "moderate", few)
    if short_change is not None and short_change < STEEP_CHANGE:
        return Verdict("red", "moderate", f"spawners lately fell by over {-STEEP_CHANGE}%")
    if long_trend >= HIGH_LONG_TREND:
        return Verdict("green", "low", f"{level}, which is at least {HIGH_LONG_TREND}%")
    return Verdict("amber", "low", f"{level}, with no steep decline")
