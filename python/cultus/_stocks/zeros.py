"""Zeros are counts. These notices are for when they may mean that nobody counted."""

from collections.abc import Iterator
from itertools import takewhile

from cultus._base.notices import Notice, serious
from cultus._base.text import option, spans
from cultus._model.objectives import CYCLE
from cultus._stocks.history import History
from cultus._stocks.rapid_status import Criteria, statuses, years_with_runs

_NONE_LEFT = serious(
    "no_spawners",
    title="The last counts of spawners are zero.",
    advice="Zeros are taken as runs of no fish. If they mean that nobody counted, blank them.",
)
_DECIDE = serious("zeros_decide_status")


def _zeros(history: History, criteria: Criteria) -> tuple[list[int], list[int]]:
    """All the years without spawners, and those that end the record."""
    spawners = years_with_runs(history.wild, criteria.generation)[0]
    zeros = [year for year, fish in spawners.items() if not fish]
    return zeros, list(takewhile(zeros.__contains__, sorted(spawners, reverse=True)))


def about_last_zeros(history: History, criteria: Criteria) -> Iterator[Notice]:
    zeros, last = _zeros(history, criteria)
    # A weak line of a cyclic stock may never have had fish.
    if last and not (criteria.cyclic and len(last) < CYCLE and last[0] - CYCLE in zeros):
        text = f"There were none in {spans(last)}."
        if failed := history.counts.failed:
            text += (
                f" The broods of {spans(failed)} failed. The fit assumes that each made a tenth "
                "as many recruits as the worst of the others."
            )
        yield _NONE_LEFT.about(history.stock, text)


def about_zeros(history: History, criteria: Criteria) -> Iterator[Notice]:
    yield from about_last_zeros(history, criteria)
    zeros, last = _zeros(history, criteria)
    if earlier := sorted(set(zeros) - set(last)):
        before, after = (
            statuses(own.wild, own.for_trends, criteria)[-1].estimate.status
            for own in (history, history.without(earlier))
        )
        if before != after:
            yield _DECIDE.about(
                history.stock,
                f"The spawners of {spans(earlier)} are zero. Without them the status is {after}, "
                f"not {before}. If nobody counted in those years, blank them, or set "
                f"{option('exclude')} to {spans(earlier).replace(' ', '')}.",
            )
