"""The harvest control rules that a mixed-stock scenario compares unless others are given."""

from collections.abc import Mapping

import numpy as np

from cultus._model.plans import FishingPlan
from cultus._model.rule_keys import Rule
from cultus._model.rules import BenchmarkGoal, FixedRate, TotalMortalityRule
from cultus._stocks.scenario import Draft

RATES = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
# Some fish are always caught in fisheries for other stocks and species.
LOW_RATE = 0.1
TOP_RATE = 0.6
_MOST_LOST = 0.95


def rules_to_compare(
    draft: Draft, own: Mapping[str, TotalMortalityRule], losses: Mapping[str, float]
) -> list[Rule]:
    """The user's plan if there is one, three that aim at `s_msy`, and fixed rates."""
    stocks = [fit.stock for fit in draft.fits]

    def goals(least: float, ending: str = "") -> FishingPlan:
        if not (groups := draft.keys.get("groups")):
            goal = _goal(draft, stocks, losses, least)
            return FishingPlan(name=f"Smsy goal for the total{ending}", mixed=goal)
        each = {name: _goal(draft, members, losses, least) for name, members in groups.items()}
        return FishingPlan(name=f"Smsy goal for each group{ending}", groups=each)

    # A stock that sustains no catch has no s_msy to fish down to.
    fished = [stock for stock in stocks if draft.keys_of(stock)["benchmarks"]["u_msy"]]
    terminal = FishingPlan(
        name="Terminal fisheries",
        mixed=FixedRate(rate=LOW_RATE),
        terminal=dict.fromkeys(fished, BenchmarkGoal(goal_s_msy=1, max_rate=TOP_RATE)),
    )
    given = [FishingPlan(name="Total mortality rules", groups=own)] if own else []
    fixed = (FixedRate(rate=rate) for rate in RATES)
    return [*given, goals(LOW_RATE), terminal, *fixed, goals(0, ", closed below it")]


def _goal(
    draft: Draft, stocks: list[str], losses: Mapping[str, float], least: float
) -> BenchmarkGoal:
    """It lets enough fish by that `s_msy` are left after the usual en-route loss."""
    keys = [draft.keys_of(stock) for stock in stocks]
    fish = [np.median(own["benchmarks"]["s_msy"]) / (own["female_share"] or 1) for own in keys]
    lost = min(np.average([losses.get(stock, 0) for stock in stocks], weights=fish), _MOST_LOST)
    top = max(round(1 - (1 - TOP_RATE) / (1 - lost), 2), LOW_RATE)
    return BenchmarkGoal(goal_s_msy=round(1 / (1 - lost), 2), min_rate=least, max_rate=top)
