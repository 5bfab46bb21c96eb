"""Fitted stocks with all their notices, on several processes where that is quicker."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from cultus._base import limits
from cultus._base.errors import whole_number
from cultus._base.notices import Notice
from cultus._base.progress import Progress
from cultus._fit.effects import about_record, record_of
from cultus._fit.what_if import about_what_if
from cultus._stocks.concerns import concerns
from cultus._stocks.fitted import FittedStock, fitted_stock
from cultus._stocks.history import History
from cultus._stocks.settings import Settings
from cultus._stocks.suspects import Doubt, weighed

T = TypeVar("T")
# A worker process takes about as long to start as this many stocks take to assess.
_STOCKS_FOR_A_WORKER = 4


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


def for_each_stock(
    work: Callable[[History, Settings], T],
    tasks: Sequence[tuple[History, Settings]],
    workers: int | None,
    progress: bool,
) -> list[T]:
    workers = None if workers is None else whole_number("workers", workers, 1, limits.THREADS)
    results: Iterable[T] = (work(*task) for task in tasks)
    if (workers or len(tasks) // _STOCKS_FOR_A_WORKER) > 1:
        import joblib

        workers = workers or min(joblib.cpu_count(), len(tasks) // _STOCKS_FOR_A_WORKER)
        calls = (joblib.delayed(work)(*task) for task in tasks)
        results = joblib.Parallel(workers, return_as="generator")(calls)
    found = []
    with Progress("Assessing", len(tasks), progress) as bar:
        for own in results:
            found.append(own)
            bar.advance(1)
    return found
