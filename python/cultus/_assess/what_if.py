"""A stock's projection under other assumptions: of its covariates' future, and of its curve."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from cultus._base.arrays import Floats
from cultus._base.notices import collecting
from cultus._model.layout import fished_years, seasons_of
from cultus._stocks.advice import at_each_rate, highest_rate
from cultus._stocks.fitted import FittedStock
from cultus._stocks.scenario import build_scenario
from cultus._stocks.variants import on_the_second_curve, what_ifs


class SecondCurve(NamedTuple):
    catch: float
    """The median of a year."""
    recruits: Floats
    """The median at average productivity."""


def what_if_table(stock: FittedStock) -> pl.DataFrame:
    tables = []
    for prior, future, (own,) in what_ifs([stock]):
        table = _projected(own)
        highest, _ = highest_rate(own, table["p_recovery"].to_list())
        names = {"stock": stock.stock, "prior": prior, "future": future}
        table = table.select(*(pl.lit(text).alias(name) for name, text in names.items()), "*")
        tables.append(table.with_columns(highest_rate=pl.lit(highest, pl.Float64)))
    return pl.concat(tables)


def second_curve(stock: FittedStock, rate: float, spawners: Floats) -> SecondCurve | None:
    if not (
        other := on_the_second_curve(
            replace(stock, settings=replace(stock.settings, rates=(rate,)))
        )
    ):
        return None
    (line,) = other.draws.equilibria(stock.settings.curve)
    draws = np.arange(float(len(other.draws.curves[0])))
    recruits = np.median(line.replacements(spawners[:, None], draws), axis=1) / line.female_share
    return SecondCurve(_projected(other)["catch_median"][0], recruits)


def _projected(stock: FittedStock) -> pl.DataFrame:
    with collecting():
        scenario = build_scenario([stock]).finished()
        result = at_each_rate(stock, scenario)
    catches = result.trials()["annual_catch"].to_numpy().reshape(len(stock.settings.rates), -1)
    # A line of pink salmon is reckoned by the run, as in the outlook.
    catches = catches * len(fished_years(scenario)) / len(seasons_of(scenario))
    table = result.summary().select("rate", "p_recovery", "p_collapse")
    return table.with_columns(
        catch_median=np.median(catches, axis=1), catch_mean=catches.mean(axis=1)
    )
