"""`forecast` and `Forecast`."""

from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from cultus._base import defaults
from cultus._base.notices import as_table
from cultus._base.process import refuse_if_forked
from cultus._base.text import listed
from cultus._document.blocks import Document
from cultus._document.reportable import Reportable
from cultus._forecast import tables
from cultus._forecast.work import Work, forecast_file
from cultus._model.rule_keys import Rule
from cultus._tables.by_stock import ByStock
from cultus._tables.sources import Source


class Forecast(Reportable):
    """Made by `forecast`. Its tables are in fish and proportions, and are not rounded.

    A run counts both sexes, before fishing. There is a chance of 10% that it is below `p10`.
    """

    def __init__(self, work: Work) -> None:
        self._kept = work

    def summary(self) -> pl.DataFrame:
        """A row for each stock: the `median`, `p10`, `p25`, `p75` and `p90` of its run.

        `sibling`, `recent`, `ricker` and `ensemble` are what the usual methods give. `note` says
        why a stock has no forecast.
        """
        return tables.summary(self._work, self._work.stocks)

    def by_age(self) -> pl.DataFrame:
        """A row for each stock and total age. The medians add up to less than the run's."""
        return tables.by_age(self._work.stocks)

    def total(self) -> pl.DataFrame:
        """A row for each group, and a last for all the stocks, from joint draws.

        Where the groups have rules, it has the `catch` at the median, and the risk that this
        leaves less than the rule's lower reference point.
        """
        return tables.total(self._work)

    def evidence(self) -> pl.DataFrame:
        """A row for each stock: its `usual_run`, and the four factors that make it the `median`."""
        return tables.evidence(self._work.stocks)

    def record(self) -> pl.DataFrame:
        """A row for each stock and past year: its `run`, and each forecast from the years before.

        It covers the last 32 years. `quantile` is where the run fell within our forecast.
        """
        return pl.concat(self._work.records.values())

    def season(self) -> pl.DataFrame:
        """A row for each stock: its benchmarks and `goal`, and the chance of each with no fishing.

        `catch` is what the `rule` allows at the median run. `p_below_goal` and `p_below_lower` are
        the risks if that catch is taken, whatever the run turns out to be.
        """
        return tables.season(self._work)

    def catches(self) -> pl.DataFrame:
        """The catch and its risks, for each `level` of the forecast that a season may plan on."""
        return tables.catches(self._work, self._work.stocks)

    def notices(self) -> pl.DataFrame:
        """A row for each, the most serious first: its `stock`, `code`, `level` and `message`."""
        return as_table(self._work.notices)

    def _document(self) -> Document:
        from cultus._forecast.sections.page import forecast_document

        return forecast_document(self._work)

    def __repr__(self) -> str:
        names = listed((own.stock for own in self._kept.stocks), most=4)
        return f"<Forecast of {names} for {self._kept.year}>"

    @property
    def _work(self) -> Work:
        refuse_if_forked()
        return self._kept


def forecast(
    table: Source,
    *,
    year: int | None = None,
    stocks: str | Iterable[str] | None = None,
    groups: "Source | None" = None,
    agency: "Source | None" = None,
    rule: ByStock[Rule] = None,
    goal: ByStock[float | tuple[float, float]] = None,
    target: ByStock[float] = None,
    lower: ByStock[float] = None,
    upper: ByStock[float] = None,
    benchmarks: "Source | None" = None,
    ages: ByStock[Mapping[int, float]] = None,
    smolt_shift: ByStock[int] = None,
    exclude: ByStock[Iterable[int] | int] = None,
    first_year: ByStock[int] = None,
    cyclic: ByStock[bool] = None,
    dominant_year: ByStock[int] = None,
    en_route_mortality: ByStock[float] = None,
    model: ByStock[str] = None,
    priors: ByStock[Mapping[str, str]] = None,
    female_share: float | None = None,
    correlation: float = defaults.FORECAST_CORRELATION,
    draws: int = defaults.FORECAST_DRAWS,
    seed: int = defaults.SEED,
    **reading: Any,
) -> Forecast:
    """Forecasts one year's run of every stock of a file, from siblings, spawners and recent runs.

    A stock that cannot be forecast gets its reason. The benchmarks are fitted, and their notices
    given, when `season`, `catches`, `notices` or `report` first needs them.

    Args:
        table: A brood table or a run table: a file or a frame.
        year: By default, the first whose spawners, and most of whose run, are not in the table.
            For a past year, no count of that year or later is used.
        stocks: Without `groups`, the stocks to keep. By default, all.
        groups: The table of `mixed`, with a row for each stock to keep. Each group gets a total.
        agency: A file or frame of published forecasts, to set beside ours. It has `stock`, `year`
            and `forecast`, and may name each row's `agency`.
        rule: The harvest rule that sets the catch. By default, the run beyond the goal is caught.
        goal: The escapement goal, as one number or a range. By default the `target`, or else the
            upper benchmark.
        ages: The share that returns at each total age, for a table that has no ages.
        smolt_shift: As in `fit`. With it, the table's smolts take the place of its spawners.
        model, priors: Those of the curve that gives the benchmarks. They do not move the forecast.
        correlation: Between any two stocks' forecast errors, for the totals.
        draws: Of each run.
        seed: The same seed gives the same ranges. It has no effect on a stock's median.

    The other arguments are those of `assess`, and give each stock the same benchmarks.

    Examples:
        >>> run = cultus.forecast("examples/broods.csv")
        >>> run.by_age().select("year", "age").rows()
        [(2025, 3), (2025, 4), (2025, 5)]
    """
    return Forecast(forecast_file(table, reading, dict(locals())))
