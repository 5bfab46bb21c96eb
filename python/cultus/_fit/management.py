"""The default horizon, objectives and harvest rule of a scenario, from the fitted benchmarks."""

from typing import Any

import numpy as np

from cultus._fit.benchmarks import BENCHMARKS
from cultus._fit.models import MODELS
from cultus._fit.result import Fit

FISHED_YEARS = 40
RECOVERY_YEAR = 20


def management(
    focal: Fit, ages: dict[int, float], last_given: int, facts: list[str], doubts: list[str]
) -> dict[str, Any]:
    """The scenario's `rule` and `objectives`."""
    model = MODELS[focal.model]
    generation = round(sum(age * share for age, share in ages.items()))
    window = 4 if model.lines > 1 or model.form.lags else generation
    rule: dict[str, Any]
    if all(np.isnan(line["s_msy"]).mean() < 0.5 for line in focal._benchmarks):
        high, rate, low = (_typical(focal, name) for name in BENCHMARKS)
        names = ("s_msy", "s_gen")
        # A rule sees the run, and the run that leaves s_msy at u_msy is s_msy / (1 - u_msy).
        upper = max(low, _rounded(high / (1 - rate)))
        rule = {"lower": low, "min_rate": 0, "upper": upper, "max_rate": rate, "below": "closed"}
        facts.append(
            f"Rule: closed below a run of s_gen, rising to u_msy ({rate:g}) at a run of "
            f"{upper:,.10g}, which then leaves s_msy."
        )
        if model.lines > 1:
            doubts.append(
                "The rule and objectives use benchmarks averaged over the cycle lines. One rule "
                "for all lines may seldom open the fishery on the weak ones."
            )
    else:
        counted = list(focal._counts.fish["spawners"].values())
        high, low = map(_rounded, np.quantile(counted, [0.5, 0.25]))
        names = ("the median count", "the lower quartile of the counts")
        rule = {"rate": 0}
        doubts.append(
            f"{focal.stock}: in most draws no catch can be sustained, so there are no benchmarks. "
            "The rule is no fishing, and the objectives use past counts of spawners."
        )
    deadline = last_given + RECOVERY_YEAR
    facts.append(
        f"Objectives, on the {window}-year mean of spawners. recovery: above {names[0]} "
        f"({high:,.10g}) in {deadline}, with probability 0.5 or more. collapse: below {names[1]} "
        f"({low:,.10g}) in {last_given + FISHED_YEARS}, with probability 0.1 or less. They and "
        "the rule are starting points, not policy."
    )
    tested = {"window": window, "when": "end"}
    objectives = {
        "recovery": {"above": high, **tested, "to_year": deadline, "at_least": 0.5},
        "collapse": {"below": low, **tested, "at_most": 0.1},
    }
    return {"rule": rule, "objectives": objectives}


def _typical(focal: Fit, name: str) -> float:
    return _rounded(np.mean([np.nanmedian(line[name]) for line in focal._benchmarks]))


def _rounded(value: Any) -> float:
    return float(f"{value:.4g}")
