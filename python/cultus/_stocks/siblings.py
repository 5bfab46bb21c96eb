"""What a projection's first years take from the forecast: the rest of the broods still at sea."""

from contextlib import suppress
from typing import Any

import numpy as np

from cultus._base import defaults
from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._fit.forecast import log_recruits
from cultus._fit.next_run import modelled_ages, predict
from cultus._fit.posterior import Posterior
from cultus._fit.returns import Returns
from cultus._stocks import paired
from cultus._stocks.fitted import FittedStock
from cultus._stocks.next_run import FEWEST_RUNS, is_mostly_counted
from cultus._stocks.returns import has_died_out, returns_of

FACT = (
    "Where start_draws has only recruits, they are the forecast's: the fish still to come from "
    "broods whose siblings have begun to return. The curve and the spawners do not move them."
)


def start(stock: FittedStock, keys: dict[str, Any], last_given: int) -> dict[str, Any]:
    """The `start_draws` for the stock's `keys`, or nothing where its table tells of no siblings."""
    try:
        returns = returns_of(stock.history)
    except InputError:
        return {}
    counted = keys["counted_recruits"] or {}
    drawn: dict[str, dict[str, list[float]]] = {}
    for (brood, age), fish in still_to_come(returns, stock.draws, last_given).items():
        own = counted.get(str(brood), {})
        if isinstance(own, dict) and str(age) not in own:
            capped = fish.clip(max=keys["recruits"]["ceiling"])
            drawn.setdefault(str(brood), {})[str(age)] = paired.rounded(capped)
    return {"start_draws": {"recruits": drawn}} if drawn else {}


def still_to_come(
    returns: Returns, found: Posterior, last_given: int
) -> dict[tuple[int, int], Floats]:
    """By brood and age, paired with the curve's draws that a scenario keeps."""
    with_fish = returns.years[returns.totals > 0]
    if len(returns.ages) < 2 or len(with_fish) < FEWEST_RUNS or with_fish[-1] < last_given:
        return {}
    known = returns.before(int(with_fish[-1]) + 1)
    ages, first = (
        modelled_ages(known),
        max(last_given, *(y for y in returns.runs if y in with_fish)),
    )
    first += is_mostly_counted(returns, first + 1)
    broods = range(last_given + 1 - ages[-1], min(first + 1 - ages[0], last_given) + 1)
    cells = [
        (brood + age, age)
        for brood in broods
        for age in ages.tolist()
        if brood + age > last_given and known.spawners.get(brood) != 0
        if np.isnan(returns.at(brood + age, age))
    ]
    if len(ages) < 2 or not cells or has_died_out(known):
        return {}
    years, cell_ages = np.array(cells).T
    prediction = predict(known, years, cell_ages)
    # The stock's name keeps one stock's draws apart from another's.
    random = np.random.default_rng([defaults.SEED, *found.stock.encode()])
    fish = prediction.draws(min(len(found.curves[0]), paired.KEPT_DRAWS), random)
    fish = _paired(fish, found, sorted(set((years - cell_ages).tolist())), random)
    return {(year - age, age): own for (year, age), own in zip(cells, fish.T, strict=True)}


def _paired(
    fish: Floats, found: Posterior, broods: list[int], random: np.random.Generator
) -> Floats:
    """Poor returns go with the draws in which the curve gives that last brood few recruits.

    Otherwise a trial's first years would be unrelated to its productivity, and risks too small.
    """
    curves = [curve.thinned(len(fish)) for curve in found.curves]
    typical = float(np.median(list(found.counts.fish["spawners"].values())))
    with suppress(InputError):
        own = log_recruits(
            curves, broods[-1:], lambda y: found.counts.spawners_in(y) or typical, random
        )
        return np.asarray(fish[fish.sum(axis=1).argsort()][own[0].argsort().argsort()])
    return fish
