"""The tables of an assessment, unrounded."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from cultus._assess.escapements import POSITIONS, recent_tally
from cultus._assess.findings import Findings
from cultus._assess.outlook import CATCHES, OBJECTIVES
from cultus._stocks.concerns import BELOW_COUNTS
from cultus._stocks.rapid_status import UNKNOWN

POINTS = ("s_msy", "s_gen", "u_msy", "s_max", "s_eq", "msy")
_SUMMARY: dict[str, Any] = {
    "stock": pl.String,
    "model": pl.String,
    "broods": pl.Int64,
    "year": pl.Int64,
    "status": pl.String,
    "confidence": pl.String,
    **dict.fromkeys(("spawners", "lower", "upper", *POINTS, "s_msy_plain_ricker"), pl.Float64),
    **dict.fromkeys(("goal_lower", "goal_upper"), pl.Float64),
    "goal_basis": pl.String,
    **dict.fromkeys(("highest_rate", "recent_rate"), pl.Float64),
    "note": pl.String,
    **dict.fromkeys(("highest_rate_drift", "highest_rate_held"), pl.Float64),
    **dict.fromkeys(("fitted_lower", "fitted_upper"), pl.Float64),
    **dict.fromkeys(("current_goal_lower", "current_goal_upper", "current_goal_yield"), pl.Float64),
    **{f"years_{name}": pl.Int64 for name in POSITIONS},
}


def summary(stocks: Sequence[Findings]) -> pl.DataFrame:
    return pl.DataFrame([_summary_row(found) for found in stocks], schema=_SUMMARY)


def _summary_row(found: Findings) -> dict[str, Any]:
    row: dict[str, Any] = {"stock": found.stock, "status": UNKNOWN}
    row |= {name: found.points[name].median for name in POINTS if name in found.points}
    row |= zip(("lower", "upper"), found.benchmarks or (), strict=False)
    row |= zip(("goal_lower", "goal_upper"), found.goal_range or (), strict=False)
    row |= zip(("fitted_lower", "fitted_upper"), found.fitted_benchmarks or (), strict=False)
    if outlook := found.outlook:
        row[f"highest_rate_{found.settings.future}"] = outlook.highest
        row[f"highest_rate_{found.settings.other_future}"] = outlook.highest_otherwise
    if latest := found.latest:
        row |= {"year": latest.year, "spawners": latest.compared}
        row |= {"status": latest.verdict.status, "confidence": latest.verdict.confidence}
    row |= _against_the_goal(found)
    if fitted := found.fitted:
        plain = fitted.plain.estimates.get("s_msy")
        row |= {"model": fitted.model, "broods": len(fitted.years)}
        row["s_msy_plain_ricker"] = plain and plain.median
    if found.goal_range:
        row["goal_basis"] = f"yield_{found.goals.percent}" if found.goals else "percentiles"
    recent, unused = found.fishing(), BELOW_COUNTS * found.below_counts
    return row | {
        "highest_rate": found.outlook and found.outlook.highest,
        "recent_rate": recent and recent.rate,
        "note": found.why_no_fit or found.why_no_outlook or unused or None,
    }


def _against_the_goal(found: Findings) -> dict[str, Any]:
    row: dict[str, Any] = {}
    if goal := found.settings.goal:
        tally, current = recent_tally(found), found.goals and found.goals.current
        row |= {"current_goal_lower": goal[0], "current_goal_upper": goal[1]}
        row["current_goal_yield"] = current and current.share_of_best
        row |= {f"years_{name}": tally[name] for name in POSITIONS}
    if found.settings.is_review:
        row |= dict.fromkeys(("status", "lower", "upper", "fitted_lower", "fitted_upper"))
        if counted := found.spawners.keys() & found.history.spawners.keys():
            row |= {"year": max(counted), "spawners": found.spawners[max(counted)]}
    return row


def projections(stocks: Sequence[Findings]) -> pl.DataFrame:
    numbers = (*(f"p_{name}" for name in OBJECTIVES), *CATCHES, "p_collapse", "annual_catch")
    numbers += ("p_within_goal", "p_above_goal")
    schema: dict[str, Any] = {"stock": pl.String, "rate": pl.Float64, "year": pl.Int64}
    rows = [
        row | {"stock": found.stock, "year": found.outlook.tested[-1]}
        for found in stocks
        if found.outlook
        for row in found.outlook.table.to_dicts()
    ]
    return pl.DataFrame(rows, schema=schema | dict.fromkeys(numbers, pl.Float64))


def reference_points(stocks: Sequence[Findings]) -> pl.DataFrame:
    rows = [
        (found.stock, basis, name, *points.estimates[name])
        for found in stocks
        if (fitted := found.fitted)
        for basis, points in (
            ("average", fitted.average),
            ("now", fitted.now),
            ("plain_ricker", fitted.plain),
        )
        for name in POINTS
        if name in points.estimates
    ]
    schema = dict.fromkeys(("stock", "basis", "point"), pl.String)
    numbers = dict.fromkeys(("median", "lower", "upper"), pl.Float64)
    return pl.DataFrame(rows, schema={**schema, **numbers}, orient="row")
