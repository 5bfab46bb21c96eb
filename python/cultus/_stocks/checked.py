"""Fitted stocks with all their notices, on several threads."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from cultus._base.notices import Notice
from cultus._base.threads import Failure, for_each
from cultus._fit.effects import about_record, record_of
from cultus._fit.what_if import about_what_if
from cultus._stocks.concerns import concerns
from cultus._stocks.fitted import FittedStock, fitted_stock
from cultus._stocks.history import History
from cultus._stocks.rapid_status import USUAL_GENERATION
from cultus._stocks.settings import Settings
from cultus._stocks.suspects import Doubt, weighed

T = TypeVar("T")


def check(stock: FittedStock) -> list[Doubt]:
    """Gives the stock its notices, and returns the broods that its answer rests on."""
    notices, doubts = weighed(stock)
    stock.notices = [*notices, *concerns(stock), *about_covariates(stock)]
    return doubts


def about_covariates(stock: FittedStock) -> list[Notice]:
    """Gives the stock the record of its covariates in its own hindcast, if it has any."""
    if not (stock.reference and stock.reference.counts.covariates):
        return []
    outside = about_what_if(stock.reference, stock.settings.what_if)
    stock.covariate_record = record_of(stock.reference.plan)
    return [about_record(stock.stock, stock.covariate_record), *outside]


def checked_stock(history: History, settings: Settings) -> FittedStock:
    check(stock := fitted_stock(history, settings))
    return stock


def failed_stock(history: History, settings: Settings, failure: Failure) -> FittedStock:
    """It has no status either, since that would lack its benchmarks."""
    stock = FittedStock(history, settings, None, USUAL_GENERATION, {}, why_no_fit=failure.reason)
    stock.has_failed, stock.notices = True, [failure.notice(history.stock)]
    return stock


def checked_stocks(
    tasks: Sequence[tuple[History, Settings]], workers: int | None, progress: bool
) -> list[FittedStock]:
    return for_each_stock(checked_stock, tasks, workers, progress, failed_stock)


def for_each_stock(
    work: Callable[[History, Settings], T],
    tasks: Sequence[tuple[History, Settings]],
    workers: int | None,
    progress: bool,
    failed: Callable[[History, Settings, Failure], T],
    *,
    needed: bool = True,
) -> list[T]:
    """What `work` gives for each stock, or else what `failed` makes of its failure."""
    found = for_each(lambda task: work(*task), tasks, workers, "Assessing", progress, needed=needed)
    return [
        failed(*task, own) if isinstance(own, Failure) else own
        for task, own in zip(tasks, found, strict=True)
    ]
