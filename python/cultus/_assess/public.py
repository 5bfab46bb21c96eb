"""`assess` and `Assessment`."""

from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from cultus._assess import tables
from cultus._assess.findings import Findings
from cultus._assess.sections.page import assessment_document
from cultus._assess.work import Work, assess_file
from cultus._base import defaults
from cultus._base.errors import InputError
from cultus._base.notices import as_table, warn
from cultus._base.process import refuse_if_forked
from cultus._base.text import listed, quoted
from cultus._document.blocks import Document
from cultus._document.reportable import Reportable
from cultus._model.scenario import Scenario
from cultus._stocks.status import status_table
from cultus._tables import match_stock
from cultus._tables.by_stock import ByStock
from cultus._tables.sources import Source


class Assessment(Reportable):
    """Made by `assess`. Its tables are in fish and proportions, and are not rounded."""

    def __init__(self, work: Work) -> None:
        self._work = work

    @property
    def stocks(self) -> tuple[str, ...]:
        return tuple(found.stock for found in self._work.stocks)

    def summary(self) -> pl.DataFrame:
        """A row for each stock: its model, status, median reference points, goal and highest rate.

        `spawners` is what stands against the `lower` and `upper` benchmarks in `year`. `note` says
        why any of the rest is missing. `fitted_lower` and `fitted_upper` are the curve's own, even
        where you gave others.
        """
        return tables.summary(self._findings())

    def projections(self) -> pl.DataFrame:
        """A row for each stock and rate: the probabilities in `year`, and the yearly catch.

        `p_recovery` is of being above the upper benchmark, or the target that was given. The
        catch has its median, its 80% interval and its mean.
        """
        return tables.projections(self._findings())

    def reference_points(self) -> pl.DataFrame:
        """The median and 80% interval of each, by stock and `basis`: average, now, plain_ricker."""
        return tables.reference_points(self._findings())

    def status(self) -> pl.DataFrame:
        """A row for each stock and year, as from `cultus.status`."""
        return status_table({found.stock: found.statuses for found in self._findings()})

    def notices(self) -> pl.DataFrame:
        """A row for each, the most serious first: its `stock`, `code`, `level` and `message`."""
        refuse_if_forked()
        return as_table(self._work.notices)

    def warnings(self) -> pl.DataFrame:
        """The same, as `level`, `stock` and `warning`."""
        return self.notices().select("level", "stock", warning="message")

    def scenario(self, stock: str | None = None) -> Scenario:
        """The scenario that was projected, to change, save or simulate with other rules."""
        if stock is None and len(self.stocks) > 1:
            raise InputError(f"stock: the assessment holds {quoted(self.stocks)}. Name one.")
        name = self.stocks[0] if stock is None else match_stock(stock, self.stocks)
        found = self._work.stocks[self.stocks.index(name)]
        if found.outlook is None:
            why = found.why_no_fit or found.why_no_outlook
            raise InputError(f"stock: {name!r} was not projected, so has no scenario. {why}")
        return found.outlook.scenario

    def _document(self) -> Document:
        return assessment_document(self._work)

    def __repr__(self) -> str:
        return f"<Assessment of {listed(self.stocks, most=4)}>"

    def _findings(self) -> list[Findings]:
        refuse_if_forked()
        return self._work.stocks


def assess(
    table: Source,
    *,
    stocks: str | Iterable[str] | None = None,
    rates: Iterable[float] | None = None,
    years: int | None = None,
    probability: float = defaults.PROBABILITY,
    target: ByStock[float] = None,
    lower: ByStock[float] = None,
    upper: ByStock[float] = None,
    egg_limit: ByStock[float] = None,
    eggs_per_spawner: ByStock[float] = None,
    goal: ByStock[float | tuple[float, float]] = None,
    ages: ByStock[Mapping[int, float]] = None,
    generation: ByStock[int] = None,
    absolute: ByStock[bool] = True,
    rough_counts: ByStock[bool] = False,
    model: ByStock[str] = None,
    priors: ByStock[Mapping[str, str]] = None,
    exclude: ByStock[Iterable[int] | int] = None,
    first_year: ByStock[int] = None,
    cyclic: ByStock[bool] = None,
    dominant_year: ByStock[int] = None,
    en_route_mortality: ByStock[float] = None,
    benchmarks: "Source | None" = None,
    future: str = "drift",
    curve: str = "median",
    female_share: float | None = None,
    harvest_rate_sd: float = defaults.HARVEST_RATE_SD,
    trials: int = defaults.ASSESSMENT_TRIALS,
    seed: int = defaults.SEED,
    workers: int | None = None,
    progress: bool = True,
    **reading: Any,
) -> Assessment:
    """Reads, fits and projects every stock of a file, and finds its status and escapement goal.

    A stock with too few broods, or no ages, gets what can be done and the reason. From `target` to
    `en_route_mortality`, an argument may be a dict by stock, as in `goal={"Speel": (4000, 9000)}`.

    Args:
        table: A file or frame: a brood table, a run table, or spawners alone.
        stocks: By default, all.
        rates: The fixed exploitation rates to project. By default 0 to 0.8, in steps of 0.05.
        years: To project. By default, three generations.
        probability: Required of recovery, and of the goal range's catch.
        target: The spawners that count as recovery. By default, the upper benchmark.
        lower, upper: Your own benchmarks. By default `s_gen`, and 80% of `s_msy`.
        egg_limit: A conservation limit, in eggs. The spawners that would lay it are the lower
            benchmark, and also the upper one unless that is given.
        eggs_per_spawner: The mean eggs of one spawner as the table counts them, for that limit.
        goal: The current escapement goal, as one number or a range.
        ages: The share that returns at each total age, in place of the table's.
        generation: In years. By default, the mean age at return.
        absolute: Whether the counts are of the whole unit, as in `status`.
        rough_counts: Whether they are from the air or on foot, for a goal from percentiles.
        model: By default "ricker_drift", or "larkin_drift" for a cyclic stock. Also "ricker_ar1",
            "ricker" or "larkin", whose productivity is constant.
        priors: In place of the model's defaults, as in `fit`.
        exclude: Brood years to leave out of the fit and the trends, as in `[2019]`.
        first_year: The first brood year to use. Earlier rows are left out altogether.
        cyclic: Whether the stock has a dominant line. By default, its counts decide.
        dominant_year: Any year of that line. By default, it is the strongest of late.
        en_route_mortality: The share of the fish that escape the fishery and die on the way.
        benchmarks: A file or frame with a row for each `stock`, and any of `lower`, `upper`,
            `target`, `goal_lower` and `goal_upper`. They are used, with ours shown beside them.
        future: With "drift", productivity tends back to its long-term level. With "held", it
            stays where it was at the last fitted brood.
        curve: Reference points are of the "median" or the "mean" curve.
        female_share: As in `fit`.
        harvest_rate_sd: The standard deviation of each year's actual rate about its target.
        trials: Simulated futures for each stock and rate.
        seed: The same seed gives the same result, whichever other stocks are assessed. It has no
            effect on the benchmarks.
        workers: Processes to share the stocks among. By default, up to one for each core.
        progress: Whether a long run shows a bar on a terminal.
        **reading: Any option of `read`.

    Examples:
        >>> found = cultus.assess("examples/broods.csv", rates=[0, 0.2], trials=1000)
        >>> found.projections().select("stock", "rate").rows()
        [('Cultus', 0.0), ('Cultus', 0.2)]
        >>> found.report("cultus.html").name
        'cultus.html'
    """
    work = assess_file(table, stocks, reading, dict(locals()), workers, progress)
    warn(*work.notices)
    return Assessment(work)
