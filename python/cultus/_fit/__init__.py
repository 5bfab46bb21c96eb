"""Recruitment curves fitted to a brood table, and scenarios made of them.

Data flow one way: `counts` (one stock) -> `models` (the broods of each curve) -> `sampling` or
`imported` (draws) -> `result` (a `Fit`) -> `doubts`, `compare`, `figures` and `scenario`.
"""

from cultus._fit.compare import compare_fits
from cultus._fit.fitting import fit
from cultus._fit.result import Fit
from cultus._fit.scenario import scenario_from_fits

__all__ = ["Fit", "compare_fits", "fit", "scenario_from_fits"]
