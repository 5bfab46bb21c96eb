"""The lines that both a figure and a report draw. It needs no matplotlib."""

import numpy as np
from numpy.typing import NDArray

from cultus._base.arrays import Floats
from cultus._base.text import spoken
from cultus._model.layout import tested_span, tested_stocks, tested_years, typical_threshold
from cultus._model.objectives import PROPORTIONS as PROPORTIONS
from cultus._model.rule_keys import Rule, target_rates, values_in
from cultus._model.scenario import Scenario


def thresholds_of(
    scenario: Scenario, stock: str, quantity: str
) -> dict[tuple[float, range], list[str]]:
    """The objectives at each number of fish and span of years."""
    found: dict[tuple[float, range], list[str]] = {}
    for name, objective in scenario.objectives.items():
        is_level = objective.quantity == quantity and objective.statistic != "trend"
        if is_level and stock in tested_stocks(scenario, name):
            years = tested_years(scenario, name, stock)
            years = tested_span(scenario, name, stock) if len(years) == 1 else years
            fish = typical_threshold(scenario, objective, stock)
            found.setdefault((fish, years), []).append(spoken(name))
    return found


def shape_of(rule: Rule, widest: float) -> tuple[Floats, Floats]:
    # A rule can jump at any run that it names.
    named = np.array(values_in(rule, "fish"))
    runs = np.unique([*np.linspace(0, widest, 301), *named, *np.nextafter(named, 0)])
    return runs, target_rates(rule, runs)


def unbeaten(x: Floats, y: Floats) -> NDArray[np.intp]:
    """The points that no other passes on both, from the highest `x` down."""
    order = np.lexsort((-y, -x))
    return order[y[order] > np.maximum.accumulate(np.append(-np.inf, y[order]))[:-1]]
