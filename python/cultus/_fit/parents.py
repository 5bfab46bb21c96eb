"""The size of each brood before it went to sea: its spawners or its smolts, counted or not."""

import math

import numpy as np

from cultus._base.arrays import Floats
from cultus._fit.returns import Ints, Returns

_YEARS_OF_ESCAPEMENT = 8
_FEWEST_ESCAPEMENTS = 4
_FEWEST_SMOLT_COUNTS = 10
_LEAST_VARIANCE = 0.05


def parents_of(known: Returns, broods: Ints, year: int) -> tuple[Floats, Floats, Floats]:
    """By cell: the log of its brood's size less the mean, that size over the most, and the
    variance of the log where it was not counted."""
    counted = _logs(known.spawners)
    estimates, variance = spawners_from_runs(known)
    guesses = _logs(estimates)
    if uses_smolts(known, year):
        smolts = _logs(known.smolts)
        x, y = np.array(
            [(counted[brood], own) for brood, own in smolts.items() if brood in counted]
        ).T
        slope = np.cov(x, y)[0, 1] / max(x.var(ddof=1), 1e-12)
        guesses = {b: y.mean() + slope * (own - x.mean()) for b, own in (counted | guesses).items()}
        counted, variance = smolts, float((y - slope * x).var())
    if not counted:
        return np.zeros(len(broods)), np.ones(len(broods)), np.zeros(len(broods))
    logs = np.array(list(counted.values()))
    mean, spread = logs.mean(), logs.var()
    sizes = {brood: (own, min(variance, spread)) for brood, own in guesses.items()}
    sizes |= {brood: (own, 0.0) for brood, own in counted.items()}
    size, doubt = np.array([sizes.get(brood, (mean, spread)) for brood in broods.tolist()]).T
    return size - mean, np.exp(size - logs.max()).clip(max=1), doubt


def _logs(counts: dict[int, float]) -> dict[int, float]:
    return {year: math.log(fish) for year, fish in counts.items() if fish}


def uses_smolts(known: Returns, year: int) -> bool:
    """Whether the main brood of that year's run had its smolts counted, and enough others did."""
    both = sum(bool(fish and known.spawners.get(brood)) for brood, fish in known.smolts.items())
    return both >= _FEWEST_SMOLT_COUNTS and bool(known.smolts.get(year - known.main_age))


def spawners_from_runs(known: Returns) -> tuple[dict[int, float], float]:
    """For the years since the last count: their run, times the share that has lately spawned.

    Brood tables often end years before their returns do. Also gives the variance of the log.
    """
    runs, last = known.runs, max(known.spawners, default=0)
    later = [year for year, fish in runs.items() if year > last and fish]
    # A whole brood that stands for a run is no guide to that year's spawners.
    if not later or known.is_by_brood:
        return {}, 0.0
    both = [year for year, fish in runs.items() if fish and known.spawners.get(year)]
    if len(both) < _FEWEST_ESCAPEMENTS:
        return {}, 0.0
    shares = np.log([known.spawners[year] / runs[year] for year in both[-_YEARS_OF_ESCAPEMENT:]])
    usual = float(np.exp(shares.mean()))
    return {year: usual * runs[year] for year in later}, float(shares.var()) + _LEAST_VARIANCE
