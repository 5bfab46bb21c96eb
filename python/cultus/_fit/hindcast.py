"""`hindcast`: how often a model's forecasts came true on the past of real stocks."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import polars as pl

from cultus._base import defaults, limits
from cultus._base.errors import InputError, whole_number
from cultus._base.notices import Notice, caution, warn
from cultus._base.text import listed
from cultus._base.threads import Failure, checked_workers, for_each
from cultus._fit.counts import Counts, counts_in, tidy_table
from cultus._fit.forms import TWO_STAGES
from cultus._fit.leaving_out import left_out
from cultus._fit.mcmc import MOST_DRAWS
from cultus._fit.models import model_name, plan_fit
from cultus._fit.stage_counts import smolt_shift_of
from cultus._fit.windows import FEWEST_BROODS, Score, Window, score, windows_of
from cultus._run.workers import checked_seed
from cultus._tables import match_stock
from cultus._tables.by_stock import ByStock
from cultus._tables.sources import Source

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUANTILE = pl.col("quantile")
_SCORES = {
    "windows": pl.len().cast(pl.Int64),
    "held_80": _QUANTILE.is_between(0.1, 0.9).mean(),
    "held_95": _QUANTILE.is_between(0.025, 0.975).mean(),
    "below_5": (_QUANTILE < 0.05).mean(),
    "above_95": (_QUANTILE > 0.95).mean(),
    "recruits_ratio": pl.col("recruits_ratio").median(),
    "crps": pl.col("crps").mean(),
}


class Hindcast:
    """Made by `hindcast`. Every model is scored on the same windows."""

    def __init__(self, windows: pl.DataFrame, horizon: int) -> None:
        self._windows, self._horizon = windows, horizon

    def summary(self) -> pl.DataFrame:
        """A row for each model: how many `windows` it was scored on, and its scores."""
        return self._windows.group_by("model", maintain_order=True).agg(**_SCORES)

    def by_stock(self) -> pl.DataFrame:
        """The same scores for each stock and model. One stock's few windows make them rough."""
        return self._windows.group_by("stock", "model", maintain_order=True).agg(**_SCORES)

    def windows(self) -> pl.DataFrame:
        """A row for each stock, origin and model.

        `observed` is the mean log of recruits per spawner over the `broods` after the `origin`.
        `median`, `lower` and `upper` are the forecast of it, with its 80% interval, and `quantile`
        is the share of the forecast that lay below what was observed.
        """
        return self._windows.clone()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The calibration figure: how often outcomes fell below each quantile of the forecasts."""
        from cultus._fit.calibration import calibration

        return calibration(self._windows, self._horizon, ax)

    def __repr__(self) -> str:
        stocks, models = (self._windows[name].n_unique() for name in ("stock", "model"))
        return f"<Hindcast: {len(self._windows) // models:,} windows of {stocks:,} stocks>"


def hindcast(
    table: Source,
    *,
    models: str | Iterable[str] = ("ricker", "ricker_drift"),
    stocks: str | Iterable[str] | None = None,
    exclude: ByStock[Iterable[int] | int] = None,
    first_year: ByStock[int] = None,
    horizon: int = 12,
    priors: Mapping[str, str] | None = None,
    smolt_shift: int | None = None,
    female_share: float | None = None,
    draws: int = 1_000,
    seed: int = defaults.SEED,
    workers: int | None = None,
    progress: bool = True,
) -> Hindcast:
    """Fits each model to a stock's past, many times over, and scores its forecast of what followed.

    Args:
        table: A table from `read_broods`, or anything that it reads.
        models: Any that `fit` takes.
        stocks: The stocks to score. By default, all that have enough broods.
        horizon: The years of each forecast.
        priors: In place of every model's defaults, as in `fit`.
        exclude, first_year, smolt_shift, female_share: As in `fit`.
        draws: Of each forecast.
        seed: The same seed gives the same scores, on any number of workers.
        workers: Threads to share the fits among. By default one for each core, up to three.
        progress: Whether a long run shows a bar on a terminal.

    Examples:
        >>> scores = cultus.hindcast("examples/broods.csv", models=["ricker_drift"], draws=200)
        >>> scores.summary()["model"].to_list()
        ['ricker_drift']
    """
    names = list(dict.fromkeys(map(model_name, _listed("models", models))))
    horizon = whole_number("horizon", horizon, 1, limits.YEARS)
    draws, seed = whole_number("draws", draws, 10, MOST_DRAWS), checked_seed(seed)
    workers = checked_workers(workers)
    rows = _stocks(table, stocks)
    must_date = smolt_shift is None and TWO_STAGES in names
    counts = [
        counts_in(own, smolt_shift_of(own) if must_date else smolt_shift, female_share).without(
            years
        )
        for own, years in left_out(rows, exclude, first_year).values()
    ]
    windows = _windows(counts, horizon)
    tasks = [(window, model) for window in windows for model in names]
    for model in names:
        _refuse_if_hopeless(windows, model, priors)

    found = for_each(
        lambda task: score(*task, priors, draws, seed), tasks, workers, "Hindcasting", progress
    )
    failures: dict[str, Notice] = {}
    for (window, _), own in zip(tasks, found, strict=True):
        if isinstance(own, Failure):
            failures.setdefault(window.past.stock, own.notice(window.past.stock))
    warn(*failures.values())
    scores = [own.reason if isinstance(own, Failure) else own for own in found]
    return Hindcast(_table(tasks, scores), horizon)


def _listed(field: str, names: str | Iterable[str]) -> list[str]:
    given = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if not given:
        raise InputError(f"{field}: is empty. Name at least one.")
    return given


def _stocks(source: Source, stocks: str | Iterable[str] | None) -> dict[str, pl.DataFrame]:
    wanted = None if stocks is None else _listed("stocks", stocks)
    parts = tidy_table(source, wanted).partition_by("stock", maintain_order=True)
    by_name = {rows["stock"][0]: rows for rows in parts}
    names = dict.fromkeys(match_stock(name, by_name) for name in wanted) if wanted else by_name
    return {name: by_name[name] for name in names}


def _windows(stocks: list[Counts], horizon: int) -> list[Window]:
    found = {counts.stock: windows_of(counts, horizon) for counts in stocks}
    needs = f"{FEWEST_BROODS} broods to fit, and most of those of the {horizon} years after"
    if not any(found.values()):
        raise InputError(
            f"table: no stock has enough broods. A window needs {needs}. Try a shorter horizon."
        )
    if short := [name for name, own in found.items() if not own]:
        warn(
            caution(
                "stocks_not_scored",
                f"{len(short)} of {len(found)} stocks were not scored ({listed(short, most=8)}). "
                f"A window needs {needs}.",
            )
        )
    return [window for own in found.values() for window in own]


def _refuse_if_hopeless(
    windows: list[Window], model: str, priors: Mapping[str, str] | None
) -> None:
    """A bad prior or a missing column fails every window, and should be said before any is run."""
    for window in reversed(windows):
        try:
            plan_fit(window.past, model, priors)
        except InputError as error:
            failure = error
        else:
            return
    raise failure


def _table(tasks: list[tuple[Window, str]], scores: list[Score | str]) -> pl.DataFrame:
    keys = [(window.past.stock, window.origin) for window, _ in tasks]
    failed = {key: why for key, why in zip(keys, scores, strict=True) if isinstance(why, str)}
    if len(failed) == len(set(keys)):
        raise InputError(f"models: no window suits them all. {next(iter(failed.values()))}")
    if failed:
        warn(
            caution(
                "windows_left_out",
                f"{len(failed)} of {len(set(keys))} windows were left out for every model, since "
                f"one model could not be fitted there. For one, {next(iter(failed.values()))}",
            )
        )
    rows = [
        (*key, model, len(window.recruits), *found)
        for key, (window, model), found in zip(keys, tasks, scores, strict=True)
        if key not in failed
    ]
    schema = ["stock", "origin", "model", "broods", *Score._fields]
    return pl.DataFrame(rows, schema=schema, orient="row")
