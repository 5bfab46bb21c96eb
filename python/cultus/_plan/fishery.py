"""The catch of the stocks that are caught with the one that is planned for."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._base.notices import Level, Notice, caution
from cultus._base.text import option
from cultus._base.threads import Failure
from cultus._stocks.advice import catch_at_each_rate
from cultus._stocks.checked import checked_stock, for_each_stock
from cultus._stocks.fitted import FittedStock
from cultus._stocks.history import History
from cultus._stocks.returns import NO_AGES
from cultus._stocks.scenario import build_scenario
from cultus._stocks.settings import Settings

_MOST_YEARS_BEHIND = 8
_LEFT_OUT = caution("catch_left_out", title="The catch of some stocks could not be projected.")
ALL_OF_THE_FILE = caution(
    "companions_assumed",
    title="Every other stock of the file is taken to be caught with this one, at the same rate.",
    advice=f"To name those that are, set {option('companions')}.",
)


class Catch(NamedTuple):
    """One stock's yearly catch, by rate."""

    stock: str
    means: Floats
    medians: Floats
    notices: list[Notice]


def catch_of(stock: FittedStock) -> Catch:
    """As `assess` projects it. A fixed rate ties no stock's catch to another's."""
    _, catches = catch_at_each_rate(stock, build_scenario([stock]).finished())
    doubts = [notice for notice in stock.notices if notice.level is Level.serious]
    return Catch(stock.stock, catches.mean(axis=1), np.median(catches, axis=1), doubts)


def companions_catch(
    tasks: list[tuple[History, Settings]], years: range, progress: bool
) -> tuple[list[Catch], list[Notice]]:
    """Each is fished from the end of its own counts to the end of the plan."""
    # The plan stands without them, even if they all fail.
    found = for_each_stock(partial(_projected, years), tasks, None, progress, _failed, needed=False)
    catches = [own for own in found if isinstance(own, Catch)]
    notices = [notice for own in catches for notice in own.notices]
    return catches, notices + [own for own in found if isinstance(own, Notice)]


def _failed(history: History, _: Settings, failure: Failure) -> Catch | Notice:
    return failure.notice(history.stock)


def _projected(years: range, history: History, settings: Settings) -> Catch | Notice:
    last = max(history.spawners, default=years[0] - 1)
    if last < years[0] - 1 - _MOST_YEARS_BEHIND:
        return _LEFT_OUT.about(history.stock, f"Its counts end in {last}.")
    stock = checked_stock(history, replace(settings, years=max(years[-1] - last, len(years))))
    if stock.why_no_fit or not stock.ages:
        return _LEFT_OUT.about(history.stock, stock.why_no_fit or NO_AGES)
    try:
        return catch_of(stock)
    except InputError as error:
        return _LEFT_OUT.about(history.stock, str(error))
