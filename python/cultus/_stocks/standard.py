"""What recovery and collapse mean, whichever command is asked."""

from dataclasses import dataclass
from typing import Any

from cultus._base import defaults
from cultus._base.notices import caution
from cultus._base.text import option

GENERATIONS = 3
UPPER_SHARE = 0.8
"""The Wild Salmon Policy's upper benchmark is this share of `s_msy`."""
FUTURES = {
    "drift": "if productivity drifts back to its long-term level",
    "held": "if productivity stays as it was at the last fitted brood",
}
OTHER_FUTURE = caution(
    "future_matters",
    title="The advice depends on whether today's productivity lasts.",
    advice=f"To choose, set {option('future')} to drift or held.",
)


@dataclass(frozen=True)
class Standard:
    """A stock has recovered if, at the end of the horizon, it is above its upper benchmark or its
    target. It has collapsed if it is below its lower benchmark. What is tested is the geometric
    mean of its last generation's spawners or, if it is cyclic, its last dominant year.
    """

    years: int | None = None
    probability: float = defaults.PROBABILITY
    """Required of one stock's recovery."""
    extra_risk: float = defaults.EXTRA_RISK
    """The most that a fishery on several stocks may add to each one's risk of collapse."""
    curve: str = "median"
    future: str = "drift"
    harvest_rate_sd: float = defaults.HARVEST_RATE_SD

    def horizon(self, generation: int) -> int:
        return self.years or GENERATIONS * generation

    def objectives(self, target: float | str, tested: dict[str, Any]) -> dict[str, Any]:
        """`tested` has the keys that say which stocks and years."""
        test = tested | {"statistic": "geometric_mean", "when": "end"}
        recovery, collapse = test | {"above": target}, test | {"below": "lower"}
        # Some stocks of any large fishery are short of recovery even unfished, so there it is the
        # extra risk that tells rules apart.
        if "stocks" in tested:
            return {"recovery": recovery, "collapse": collapse | {"extra_at_most": self.extra_risk}}
        return {"recovery": recovery | {"at_least": self.probability}, "collapse": collapse}

    @property
    def other_future(self) -> str:
        return "held" if self.future == "drift" else "drift"
