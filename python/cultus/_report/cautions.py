"""What a reader must hear before acting on the answer, by topic."""

from collections.abc import Iterable, Iterator

from cultus._base.notices import Notice, caution, in_order, note, serious
from cultus._base.numbers import fish
from cultus._base.text import spoken
from cultus._model.layout import stocks_of
from cultus._model.measures import hatchery_stocks
from cultus._report import words
from cultus._report.hatchery import (
    PNI_LINES,
    at_the_end,
    has_hatchery_fish,
    pni_kind,
    releases_fish,
)
from cultus._report.study import Study
from cultus._run.result import notices_of_run, record_of, runaway

_MOST_NAMED = 3
_OFTEN = 0.8

_OUT_OF_RANGE = serious(
    "catch_beyond_record",
    title="A projected catch is more than recent runs could give.",
    advice="Such a catch rests on growth that has yet to be seen.",
)
_CHANCE = caution("close_call", title="Other random draws could change the answer.")
_AFTER = caution("risk_counted_after", title="A low risk may be no comfort.")
_NO_RULE = note(
    "no_rule_found", title="A search over harvest rules found none that meets every requirement."
)
_DOMESTICATED = caution(
    "low_pni",
    title="PNI falls below 0.5.",
    advice="The stock would adapt more to the hatchery than the river.",
)
_NO_FITNESS = note(
    "no_fitness_loss",
    title="Loss of fitness is not modelled.",
    advice="Hatcheries are taken to do no lasting harm.",
)


def cautions(study: Study) -> list[Notice]:
    found = [*_of_the_catch(study), *_of_the_hatcheries(study)]
    found += notices_of_run(record_of(study.result))
    found += (_CHANCE.about("", text) for text in _close_calls(study))
    for name, objective in study.scenario.objectives.items():
        before = objective.after
        if before and not objective.is_wanted and study.mean(f"p_{before}", study.leader) < _OFTEN:
            text = (
                f"{words.capital(spoken(name))} is counted only after {spoken(before)}, whose "
                f"probability is {study.figure(f'p_{before}', study.leader)}. A low figure for it "
                "does not mean that the stock is safe."
            )
            found.append(_AFTER.about("", text))
    if study.search and study.search.best is None and not study.passing:
        found.append(_NO_RULE)
    return found


def by_stock(notices: Iterable[Notice]) -> list[tuple[str, str]]:
    """The notices of each stock that has any, in full."""
    found: dict[str, list[str]] = {}
    for notice in in_order(notices):
        if notice.stock:
            found.setdefault(notice.stock, []).append(notice.message)
    return [(stock, " ".join(texts)) for stock, texts in found.items()]


def _of_the_catch(study: Study) -> Iterator[Notice]:
    catches = study.sample.catches(study.listed)
    beyond = [row for row in catches if study.past and catches[row].median > study.past.run]
    # A hatchery is meant to make runs that the record has not seen.
    stocks = hatchery_stocks(study.scenario)
    beyond = [row for row in beyond if not any(releases_fish(study, row, own) for own in stocks)]
    if study.past and beyond and not runaway(record_of(study.result)):
        others = f", and {len(beyond) - 1} more in the table pass it too" * (len(beyond) > 1)
        text = (
            f"The whole run averaged {fish(study.past.run)} fish a year from "
            f"{words.span(study.past.years)}. The median catch under {study.name_of(beyond[0])} is "
            f"{fish(catches[beyond[0]].median)}{others}."
        )
        yield _OUT_OF_RANGE.about("", text)


def _of_the_hatcheries(study: Study) -> Iterator[Notice]:
    for name, stock in stocks_of(study.scenario).items():
        if not stock.hatchery or not any(
            has_hatchery_fish(study, row, name) for row in study.listed
        ):
            continue
        mean = study.standing.estimates[name]["pni"][0][study.leader]
        lowest = min(mean, at_the_end(study, study.leader, name).get("pni", 1))
        if pni_kind(study.scenario, name) == "pni" and lowest < PNI_LINES[0]:
            yield _DOMESTICATED.about(name)
        if not stock.hatchery.fitness:
            yield _NO_FITNESS.about(name)


def _close_calls(study: Study) -> Iterator[str]:
    leader = study.leader
    for limit in study.doubtful(leader):
        whose = "worst stock's " * study.is_of_the_worst(limit.measure)
        yield (
            f"The {whose}{words.noun(limit.measure)} is within Monte Carlo error of its line "
            f"({words.requirement(limit)}). More trials may settle it."
        )
    standing = study.standing
    near = [stock for stock in standing.limits if standing.close(leader, stock)]
    if near and len(standing.limits) > 1:
        yield f"Under {study.name_of(leader)}, it is too close to call for {words.some(near)}."
    if (clear := study.clear_pass) is not None and clear != leader:
        yield f"The first that clearly meets every requirement is {study.name_of(clear)}."
    if (rival := study.near_miss) is not None and rival != leader:
        misses = words.listing(map(words.subject, study.missed(rival)))
        yield (
            f"{words.capital(study.name_of(rival))} misses on {misses} only by Monte Carlo error, "
            "and could come first."
        )
    if ties := study.ties:
        named = words.some([study.name_of(row) for row in ties], _MOST_NAMED)
        on = f"on {words.noun(study.goal.measure)}" if study.passing else "on what they miss"
        yield (
            f"{words.capital(study.name_of(leader))} cannot be told apart from {named} {on}: any "
            "difference is within Monte Carlo error."
        )
