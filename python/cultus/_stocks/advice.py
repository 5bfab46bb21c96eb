"""The advice on one stock: its status, and the highest fixed rate at which it recovers."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cultus._base.errors import InputError
from cultus._base.numbers import exact_percent
from cultus._model.rules import FixedRate
from cultus._model.scenario import Scenario
from cultus._run.result import Result
from cultus._run.simulate import simulate
from cultus._stocks.fitted import FittedStock
from cultus._stocks.scenario import build_scenario


class Advice(NamedTuple):
    status: str
    s_msy: float | None
    chances: dict[float, float]
    """Of recovery, by rate. There are none if the stock cannot be projected."""
    highest: float | None


def advice_of(stock: FittedStock) -> Advice:
    s_msy = stock.points["s_msy"].median if stock.points else None
    if stock.settings.is_review:
        return Advice(stock.status, s_msy, {}, None)
    chances: dict[float, float] = {}
    with suppress(InputError):
        recovery = at_each_rate(stock, build_scenario([stock]).finished()).summary()["p_recovery"]
        chances = dict(zip(stock.settings.rates, recovery, strict=True))
    return Advice(stock.status, s_msy, chances, highest_rate(stock, list(chances.values()))[0])


def at_each_rate(stock: FittedStock, scenario: Scenario) -> Result:
    settings = stock.settings
    rules = [FixedRate(rate=rate) for rate in settings.rates]
    return simulate(scenario, rules, trials=settings.trials, seed=settings.seed, progress=False)


def highest_rate(stock: FittedStock, chances: Sequence[float]) -> tuple[float | None, bool]:
    """The highest up to which recovery has the required probability, and whether Umsy set it.

    A stock that is far above its target can be run down for years, and still be above it.
    """
    rates = stock.settings.rates
    passing = int((np.array(chances) >= stock.settings.probability).cumprod().sum())
    sustained = sum(rate <= stock.sustained_rate for rate in rates)
    return rates[max(min(passing, sustained), 1) - 1] if passing else None, passing > sustained


def rate_in_words(highest: float | None) -> str:
    """Completes "The highest exploitation rate is"."""
    return "none" if highest is None else exact_percent(highest)


def under_rate(rate: float) -> str:
    return f"at a rate of {exact_percent(rate)}" if rate else "with no fishing"
