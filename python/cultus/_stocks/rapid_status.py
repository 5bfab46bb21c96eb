"""The Wild Salmon Policy's rapid status, after Pestal and others (2023), and COSEWIC's decline."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from cultus._stocks.cycles import last_dominant_year
from cultus._stocks.trends import LogSeries, Trend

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


def statuses(
    spawners: Mapping[int, float], for_trends: Mapping[int, float], criteria: Criteria
) -> list[YearStatus]:
    """One for each year from the first count to the last, less a pink line's empty years."""
    spawners, step = years_with_runs(spawners, criteria.generation)
    generation, counts = criteria.generation, LogSeries.of(spawners, step)
    first, for_trends = min(spawners), for_trends or spawners
    trends = LogSeries.of({y: n for y, n in for_trends.items() if (y - first) % step == 0}, step)
    short = trends.smoothed(generation) if criteria.smooth_short else trends
    long = trends.smoothed(generation) if criteria.smooth_long else trends
    found = []
    for year in range(first, max(spawners) + 1, step):
        log_mean = counts.mean(year, generation)
        # Without the rounding, counts that are all on a line could average just under it.
        mean = None if log_mean is None else float(f"{math.exp(log_mean):.12g}")
        if mean and not any(spawners.get(own) for own in range(year, year - generation, -1)):
            mean = 0.0
        compared = spawners.get(last_dominant_year(spawners, year)) if criteria.cyclic else mean
        recent = short.trend(year, criteria.short_years or 3 * generation)
        change = None if recent is None else 100 * recent.change
        ratio = _long_trend(long, year, generation)
        decline = trends.trend(year, max(3 * generation + 1, _FEWEST_COSEWIC_YEARS))
        verdict = decide(mean, compared, ratio, change, criteria)
        found.append(
            YearStatus(year, spawners.get(year), mean, compared, ratio, change, decline, verdict)
        )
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
