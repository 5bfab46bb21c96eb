"""A forecast's tables, in fish and proportions."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from cultus._fit.next_run import EVIDENCE
from cultus._fit.usual_forecasts import METHODS
from cultus._forecast.season import Catch
from cultus._forecast.stock import LEVELS, StockForecast, levels_of
from cultus._forecast.totals import Total
from cultus._forecast.work import Work
from cultus._model.rule_keys import describe_rule, target_rates

_TEXTS = ("stock", "group", "basis", "rule", "note")
_WHOLE = ("year", "age", "brood_year", "stocks")


def _table(rows: Iterable[Mapping[str, Any]], *columns: str) -> pl.DataFrame:
    kinds = dict.fromkeys(_TEXTS, pl.String()) | dict.fromkeys(_WHOLE, pl.Int64())
    schema = {name: kinds.get(name, pl.Float64()) for name in columns}
    return pl.DataFrame(list(rows), schema=schema)


def summary(work: Work, stocks: Sequence[StockForecast]) -> pl.DataFrame:
    rows = []
    for own in stocks:
        row: dict[str, Any] = {"stock": own.stock, "year": work.year, "note": own.why_not or None}
        if own.run:
            row |= levels_of(own.run.draws)
            row |= own.usual[work.year]
            row |= {name: by.get((own.stock, work.year)) for name, by in work.published.items()}
        rows.append(row)
    return _table(rows, "stock", "year", *LEVELS, *METHODS, *work.published, "note")


def by_age(stocks: Sequence[StockForecast]) -> pl.DataFrame:
    rows = (
        {"stock": run.stock, "year": run.year, "age": age, "brood_year": run.year - age}
        | levels_of(draws)
        for run in (own.run for own in stocks if own.run)
        for age, draws in run.by_age().items()
    )
    return _table(rows, "stock", "year", "age", "brood_year", *LEVELS)


def evidence(stocks: Sequence[StockForecast]) -> pl.DataFrame:
    names = ("stock", "year", "usual_run", *EVIDENCE, "median")
    rows = (
        dict(zip(names, (run.stock, run.year, *run.prediction.evidence(), run.median), strict=True))
        for run in (own.run for own in stocks if own.run)
    )
    return _table(rows, *names)


def total(work: Work) -> pl.DataFrame:
    rows = (
        {"group": own.group, "year": work.year, "stocks": len(own.stocks)}
        | levels_of(own.draws)
        | _group_catch(work, own)
        | {"note": f"It lacks {', '.join(own.lacking)}." if own.lacking else None}
        for own in work.totals
    )
    catch = ("catch", "p_below_goal") if work.groups.rules else ()
    return _table(rows, "group", "year", "stocks", *LEVELS, *catch, "note")


def _group_catch(work: Work, own: Total) -> dict[str, float]:
    """The goal is the rule's least escapement target, with what it spares for losses on the way."""
    if own.lacking or not (rule := work.groups.rules.get(own.group or "")):
        return {}
    median = np.median(own.draws, keepdims=True)
    catch = float((target_rates(rule, median) * median)[0])
    risk = np.mean(own.draws - catch < rule.lower * (1 + rule.adjustment))
    return {"catch": catch, "p_below_goal": float(risk)}


def season(work: Work) -> pl.DataFrame:
    rows = []
    for stock, own in work.seasons.items():
        lower, upper = own.benchmarks or (None, None)
        levels = {"lower": lower, "upper": upper, "goal": own.goal}
        rows.append(
            {"stock": stock, "year": work.year, "basis": own.basis or None, **levels}
            | {f"p_{name}": own.chance_of(fish) for name, fish in levels.items()}
            | {"rule": own.rule and describe_rule(own.rule), "note": own.note or None}
            | (planned._asdict() if (planned := own.at_median) else {})
        )
    chances = ("p_lower", "p_upper", "p_goal")
    columns = ("lower", "upper", "goal", "basis", *chances, "rule", *Catch._fields[2:], "note")
    return _table(rows, "stock", "year", *columns)


def catches(work: Work, stocks: Sequence[StockForecast]) -> pl.DataFrame:
    rows = (
        {"stock": own.stock, "year": work.year} | catch._asdict()
        for own in stocks
        if own.run
        for catch in work.seasons[own.stock].catches()
    )
    return _table(rows, "stock", "year", *Catch._fields)
