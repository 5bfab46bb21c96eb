"""The phrases and the layout that several sections use."""

from collections.abc import Mapping, Sequence

import numpy as np

from cultus._assess.findings import Findings
from cultus._base.arrays import Floats
from cultus._base.numbers import exact, fish, fish_range, percent
from cultus._base.text import span as span
from cultus._document.blocks import Block, Section
from cultus._document.charts import Chart, Picture
from cultus._document.tables import Cell, ReportTable, number_cell
from cultus._stocks.benchmarks import Estimate
from cultus._stocks.rapid_status import years_with_runs

LOG_CONTRAST = 25
"""A chart of counts that differ by more than this factor has a log scale."""


def section(
    name: str,
    title: str,
    text: Sequence[Block] = (),
    *,
    pictures: Sequence[Picture] = (),
    tables: Sequence[ReportTable] = (),
) -> Section:
    return Section(name, title, [*text, list(pictures), *tables], f"part-{name}")


def by_year(found: Findings, values: Mapping[int, float]) -> tuple[list[int], Floats]:
    """With NaN in each gap, which breaks a line."""
    step = years_with_runs(found.spawners, found.generation)[1]
    years = list(range(min(found.spawners), max(found.spawners) + 1, step))
    return years, np.array([values.get(year, np.nan) for year in years])


def draw_goal(chart: Chart, goal: tuple[float, float], name: str) -> None:
    if goal[0] == goal[1]:
        chart.level(goal[0], "purple thin", name)
    else:
        chart.band([chart.x.low, chart.x.high], [goal[0]] * 2, [goal[1]] * 2, "purple", name)


def estimated(value: Estimate, *, share: bool = False) -> Cell:
    if share:
        return number_cell(
            percent(value.median), f"{percent(value.lower)} to {percent(value.upper)}"
        )
    return number_cell(fish(value.median), fish_range(value.lower, value.upper), value.median)


def spawners_word(found: Findings) -> str:
    return "female spawners" if found.history.counts.female_share < 1 else "spawners"


def judged_word(found: Findings) -> str:
    """The spawners whose status is given."""
    return "wild " * bool(found.history.wild_shares) + spawners_word(found)


def benchmark_words(found: Findings, beside: float | None = None) -> tuple[str, str]:
    """The two benchmarks, with enough figures to tell them from a count `beside` them."""
    lower, upper = found.benchmarks or (0, 0)
    if found.settings.benchmarks:
        return exact(lower), exact(upper)
    others = [] if beside is None else [beside]
    return fish(lower, beside=others), fish(upper, beside=others)


def target_names(found: Findings) -> tuple[str, str]:
    """What a projection's two levels are called, the lower first."""
    lower, upper = "the lower benchmark", "the upper benchmark"
    if limit := found.settings.egg_limit:
        is_both = found.benchmarks == (limit.spawners,) * 2 and not found.settings.target
        lower, upper = (lower, "the egg limit") if is_both else ("the egg limit", upper)
    if found.past_targets:
        lower, upper = "the lower quartile of past spawners", "the median of past spawners"
    return lower, "the target" if found.settings.target else upper


def target_levels(found: Findings) -> tuple[float, float]:
    lower, upper = found.benchmarks or found.past_targets or (0, 0)
    return lower, found.settings.target or upper


def last_generation(found: Findings) -> range:
    """The years behind the latest status."""
    last, step = max(found.spawners), 2 if found.generation == 2 else 1
    if found.dominant_year:
        return range(found.dominant_year, found.dominant_year + 1)
    is_line = step == 2 and last - 1 not in found.spawners
    return range(last if is_line else last - found.generation + 1, last + 1)


def best_catch(found: Findings, words: str = "the greatest sustained catch") -> str:
    """Alaska's readers know it as MSY."""
    return "MSY" if found.settings.is_review else words


def rate_name(found: Findings) -> str:
    """Without a count of the catch, all that can be known is the share that did not spawn."""
    return "exploitation rate" if found.history.harvest else "share of the run that did not spawn"


def recent_name(found: Findings) -> str:
    return "Recent rate" if found.history.harvest else "Recent share that did not spawn"
