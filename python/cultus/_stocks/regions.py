"""Which stocks rise and fall together, and how closely."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cultus._base import defaults
from cultus._base.arrays import Floats
from cultus._base.notices import Notice, note
from cultus._base.text import option
from cultus._stocks.correlation import correlations
from cultus._stocks.fitted import FittedStock
from cultus._tables.species import species_of

_ONE_REGION = note(
    "one_region",
    title="Stocks of one species are taken to be of one region, and to rise and fall together.",
    advice="That changes no stock's own answer, but widens the range of their total. If they do "
    f"not share a sea, add a column headed region, or set {option('regions')}.",
)


def regions_of(stocks: Sequence[FittedStock]) -> dict[str, list[FittedStock]]:
    """By a name that holds the region and the species, as far as those are known."""
    # Pink Creek may hold coho, so names are believed only if every one has a species.
    named = [species_of(own.stock) for own in stocks]
    found: dict[str, list[FittedStock]] = {}
    for stock, in_name in zip(stocks, named, strict=True):
        label = stock.history.label("species")
        species = species_of(label) or label or (all(named) and in_name) or ""
        if not species and stock.history.counts.parity is not None:
            species = "pink"
        name = f"{_region(stock)} {species.lower()}".strip()
        name = next((own for own in found if own.casefold() == name.casefold()), name)
        found.setdefault(name, []).append(stock)
    return found


def about_regions(stocks: Sequence[FittedStock]) -> list[Notice]:
    regions = regions_of(stocks).values()
    return [_ONE_REGION] * any(len(own) > 1 and not _region(own[0]) for own in regions)


def _region(stock: FittedStock) -> str:
    return stock.settings.region or stock.history.label("region")


def tie_keys(stocks: Sequence[FittedStock], notices: list[Notice]) -> dict[str, dict[str, Any]]:
    """Each stock's scenario keys. Two stocks' correlation is the product of theirs."""
    regions, found = regions_of(stocks), {}
    notices += about_regions(stocks)
    for name, members in regions.items():
        if len(members) < 2:
            continue
        for stock in members:
            ties = defaults.TIES | (stock.settings.ties or {})
            if stock.settings.future == "held" or not stock.draws.model.drifts:
                del ties["drift"]
            keys = {f"shared_{key}": round(math.sqrt(own), 4) for key, own in ties.items() if own}
            found[stock.stock] = keys | {"region": name or None}
    return found


def is_tied_by_region(stocks: Sequence[FittedStock]) -> bool:
    """Without drift, all that stocks share is in their noise, and that can be estimated."""
    return sum(own.draws.model.drifts for own in stocks) > 1 or bool(stocks[0].settings.ties)


def tie_matrices(stocks: Sequence[FittedStock], notices: list[Notice]) -> dict[str, Floats]:
    """For the outlook, the drift and the noise, the correlations that a scenario would have."""
    names = [own.stock for own in stocks]
    found = {key: np.zeros((len(names), len(names))) for key in defaults.TIES}
    if is_tied_by_region(stocks):
        keys = tie_keys(stocks, notices)
        regions = np.array([keys.get(name, {}).get("region") or "" for name in names])
        for key in found:
            loadings = [keys.get(name, {}).get(f"shared_{key}", 0) for name in names]
            found[key] += np.outer(loadings, loadings) * (regions[:, None] == regions)
    else:
        for name, row in correlations([own.draws for own in stocks], notices).items():
            for other, value in row.items():
                pair = [names.index(name), names.index(other)]
                found["noise"][pair, pair[::-1]] = found["drift"][pair, pair[::-1]] = value
    for matrix in found.values():
        # The hair on the diagonal lets a correlation of exactly 1 through.
        np.fill_diagonal(matrix, 1 + 1e-9)
    return found
