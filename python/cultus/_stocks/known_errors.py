"""Where the hindcast shows that the models err, for a kind of stock."""

from collections.abc import Iterator

from cultus._base.notices import Notice, serious
from cultus._stocks.fitted import FittedStock
from cultus._tables.species import CHINOOK, READ_AS_CHINOOK, species_of

CHINOOK_RECRUITS_RATIO = 1.66
"""The `recruits_ratio` of `ricker_drift` for Chinook. A test holds it to docs/hindcast.md."""

_CHINOOK = serious(
    "chinook_too_hopeful",
    title="Spawner-recruit curves have forecast too many Chinook.",
    advice=f"In tests on real Chinook stocks, the usual model typically forecast "
    f"{CHINOOK_RECRUITS_RATIO:.1f} times the recruits that came from the next twelve broods. "
    "No figure here is corrected for that, so what the curve says of future runs, catches and "
    "recovery may well be too hopeful.",
)


def known_errors(stock: FittedStock) -> Iterator[Notice]:
    rows, fit = stock.history.rows, stock.reference
    label = str(rows["species"][0]) if rows is not None and "species" in rows else ""
    codes = {own.code for own in (fit.plan.notices if fit else stock.history.notices)}
    if READ_AS_CHINOOK.code in codes or species_of(label, stock.stock) == CHINOOK:
        yield _CHINOOK
