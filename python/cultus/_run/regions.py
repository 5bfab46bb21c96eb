"""The engine's input for what stocks have in common: their outlook, and their covariates."""

import hashlib

import numpy as np

from cultus._base.defaults import OUTLOOK_BROODS
from cultus._base.schema import Json
from cultus._base.series import LAGS, steps_of
from cultus._model.covariate import Covariate
from cultus._model.stock import Stock, stages_of, states_of_stage

# Finite, since JSON has no infinity. No normal score comes near it.
_NEVER = 1e-300


def hashed(name: str) -> int:
    """The stream of random numbers that goes by a name."""
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "little")


def outlook_input(stock: Stock) -> Json | None:
    """Sorts the first stage's states by the recruits that they give at the recent spawners."""
    if not stock.shared_outlook:
        return None
    from scipy.special import ndtri

    rows = sorted(stock.counts or (), key=lambda row: row.brood_year)
    fitted = [row.spawners for row in rows if row.spawners and row.recruits]
    recent = (fitted or [fish for fish in stock.spawners if fish] or [1.0])[-OUTLOOK_BROODS:]
    fish, weights = np.full(1, np.mean(recent)), None
    for name, stage in stages_of(stock).items():
        states = states_of_stage(stock, name)
        if weights is None or (stage.paired and len(states.weights) == len(weights)):
            weights = states.weights
            with np.errstate(all="ignore"):
                fish = np.atleast_2d(stage.median(fish, states.values)).mean(axis=0)
    if weights is None or len(weights) == 1:
        return None
    order = np.argsort(np.broadcast_to(fish, weights.shape), kind="stable")
    edges = ndtri(weights[order].cumsum()[:-1].clip(_NEVER, 1 - 1e-16))
    return {"correlation": stock.shared_outlook, "order": order.tolist(), "edges": edges.tolist()}


def covariate_input(name: str, own: Covariate, broods: range) -> Json:
    known = {int(y) - own.lag: (x - own.mean) / own.sd for y, x in (own.values or {}).items()}
    shifts = [(brood not in known) * (own.change or 0) / own.sd for brood in broods]
    return {
        "stream": hashed(own.series or name),
        "first_normal": own.lag - LAGS[0],
        "effect": own.effect,
        "steps": np.column_stack([steps_of(known, own.phi, broods), shifts]).tolist(),
    }
