"""Which stocks can be projected together, and how their counts are brought to one start."""

from collections.abc import Sequence

from cultus._base.errors import InputError
from cultus._base.notices import caution
from cultus._base.numbers import percent
from cultus._base.text import spans
from cultus._stocks.fitted import FittedStock
from cultus._stocks.returns import NO_AGES
from cultus._stocks.scenario import Draft
from cultus._stocks.start import start_of

_MOST_YEARS_BEHIND = 8
_BRIDGED = caution("gap_bridged", title="Some stocks' counts end before the fishery opens.")


def projectable(stocks: Sequence[FittedStock]) -> tuple[list[FittedStock], dict[str, str]]:
    """Those that can, and why each other cannot.

    The focal stock comes first. It is the largest of those whose counts end last.
    """
    reasons = {own.stock: why for own in stocks if (why := _why_not(own))}
    ends = {own.stock: max(own.spawners) for own in stocks if own.stock not in reasons}
    last = max(ends.values(), default=0)
    for name, end in ends.items():
        if end < last - _MOST_YEARS_BEHIND:
            reasons[name] = f"Its counts end in {end}, and the latest in {last}."
    kept = [own for own in stocks if own.stock not in reasons]
    focal = max(
        kept,
        key=lambda own: (ends[own.stock], sum(own.draws.counts.fish["recruits"].values())),
        default=None,
    )
    return sorted(kept, key=lambda own: own is not focal), reasons


def _why_not(stock: FittedStock) -> str:
    if stock.why_no_fit or not stock.ages:
        return stock.why_no_fit or NO_AGES
    try:
        start_of([(stock.draws.counts, stock.draws.plan.model)], stock.settings.ages)
    except InputError as error:
        return str(error)
    return ""


def bridge_gaps(draft: Draft) -> None:
    """Nothing is fished before the last count of any stock, which would flatter those behind."""
    last = draft.start.last_given(draft.stocks[0].stock)
    for stock in draft.stocks:
        gap = range(draft.start.last_given(stock.stock) + 1, last + 1)
        if gap and (recent := stock.fishing()):
            share, keys = round(recent.rate, 3), draft.keys_of(stock.stock)
            usual = keys["en_route_mortality"] or 0
            keys["en_route_mortality"] = {"default": usual, spans(gap): share}
            text = (
                f"In place of fishing, it loses {percent(share)} of its runs of {spans(gap)}, as "
                f"it did in {spans(recent.years)}. That stands in its en_route_mortality."
            )
            draft.notices.append(_BRIDGED.about(stock.stock, text))
