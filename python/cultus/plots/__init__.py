"""Figures. Each draws on the `ax` given, or on a new pyplot figure, and returns the axes."""

from cultus.plots._curves import posterior, stock_recruit
from cultus.plots._fans import forecast, trajectories
from cultus.plots._predators import predators
from cultus.plots._rules import rules
from cultus.plots._strategies import prescriptions, strategies
from cultus.plots._trade_offs import frontier, sensitivity, trade_off

__all__ = [
    "forecast",
    "frontier",
    "posterior",
    "predators",
    "prescriptions",
    "rules",
    "sensitivity",
    "stock_recruit",
    "strategies",
    "trade_off",
    "trajectories",
]
