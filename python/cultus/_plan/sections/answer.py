"""The answer of a plan: a headline, the paragraph under it, and its main figures."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cultus._base.numbers import chance, exact_percent, fish, percent, points
from cultus._base.text import option, span, spans
from cultus._document.blocks import Block, Card, Cards, Paragraph, Section
from cultus._plan.choice import Choice
from cultus._plan.interventions import Removal
from cultus._plan.projection import LOST, TARGETS
from cultus._plan.sections import words as w
from cultus._plan.work import Work
from cultus._stocks.advice import highest_rate, under_rate
from cultus._stocks.fitted import Fishing

# A smaller risk of losing the stock is left to the tables.
_NOTABLE = 0.05
_FAR = 2


def answer_section(work: Work) -> Section:
    first, *rest = paragraphs(work)
    blocks: list[Block] = [
        Paragraph(first, "lead"),
        *map(Paragraph, rest),
        Cards(list(_cards(work))),
    ]
    kind = "met" if work.sweep.choice("recovery").meets and not _losing_too_many(work) else "missed"
    return Section("answer", headline(work), blocks, kind)


def headline(work: Work) -> str:
    name, last = work.projector.stock.name, work.projector.tested[-1]
    recovery, rates = work.sweep.choice("recovery"), work.settings.rates
    if recovery.meets and not recovery.mix:
        rate = rates[recovery.rate]
        if recent := _losing_too_many(work):
            return (
                f"{name} can meet its recovery target by {last} unaided only if the share of its "
                f"run that is lost before spawning falls from {percent(recent.rate)} to "
                f"{percent(_all_losses(work, rate))}."
            )
        limit = (
            f"at exploitation rates up to {exact_percent(rate)}" if rate else "if it is not fished"
        )
        if rate and rate == rates[-1]:
            limit += ", the highest that was tried"
        return f"{name} needs no intervention to meet its recovery target by {last}, {limit}."
    cut = f"A rate of {exact_percent(rates[0])}" if rates[0] else "Closing the fishery"
    text = f"{cut} is not enough to rebuild {name} by {last}"
    if not work.options:
        return f"{text}."
    count = len(work.sweep.mixes) - 1
    if not recovery.meets:
        return (
            f"{text}, and neither is "
            f"{'the intervention' if count == 1 else 'any mix of these interventions'}."
        )
    return f"{text}, but a mix of interventions that costs {w.cost_words(work, recovery.mix)} is."


def _all_losses(work: Work, rate: float) -> float:
    """On the footing of the record, whose run less spawners includes any deaths on the way."""
    is_catch = work.projector.stock.assessed.history.harvest
    return rate if is_catch else 1 - (1 - rate) * (1 - work.settings.en_route_mortality)


def _losing_too_many(work: Work) -> Fishing | None:
    """The recent record, if the stock could recover unaided but not at those losses."""
    recovery, recent = work.sweep.choice("recovery"), work.projector.stock.assessed.fishing()
    if not recent or not recovery.meets or recovery.mix:
        return None
    # The next rate is the lowest that is known to fail.
    failing = work.settings.rates[recovery.rate + 1 :]
    return recent if failing and recent.rate >= _all_losses(work, failing[0]) else None


def _record(work: Work) -> Iterator[str]:
    recovery, stock = work.sweep.choice("recovery"), work.projector.stock.assessed
    if recovery.meets and not recovery.mix and not stock.fishing():
        yield "The table does not give the recent exploitation rate, so check that it is no higher."
    if not (recent := _losing_too_many(work)):
        return
    years, share = span(recent.years), percent(recent.rate)
    if work.projector.stock.assessed.history.harvest:
        yield f"In {years} the catch was {share} of the run."
        return
    yield f"In {years}, {share} of the run was caught or died on the way."
    if not work.settings.en_route_mortality:
        yield (
            "The table does not tell those apart, so every rate here must cover both. If fish die "
            f"on the way, a closed fishery may not be enough: set {option('en_route_mortality')}."
        )


def paragraphs(work: Work) -> list[str]:
    """The first is of the stock and what it needs, and the second of the choice."""
    first = [*_unaided(work), *_record(work), *_hatchery(work), *_needs(work), *_rests_on(work)]
    second = [*_mixes(work), *_other_future(work), *_fishery(work)]
    return [" ".join(own) for own in (first, second) if own]


def _unaided(work: Work) -> Iterator[str]:
    sweep, recovery = work.sweep, work.sweep.choice("recovery")
    rate = recovery.rate if recovery.meets and not recovery.mix else 0
    survival, recovered = (w.odds_of(work, name, 0, rate) for name in TARGETS)
    under = under_rate(work.settings.rates[rate])
    yield (
        f"{under[0].upper()}{under[1:]} and nothing else done, the chance of "
        f"{w.target_words(work, 'survival')} {w.natural(work)} in {span(work.projector.tested)} is "
        f"{survival}, and that of {w.target_words(work, 'recovery')} is {recovered}."
    )
    if (lost := sweep.chances("lost")[rate, 0]) >= _NOTABLE:
        yield f"The chance that fewer than {LOST} are left is {chance(lost)}."


def _hatchery(work: Work) -> Iterator[str]:
    if (mix := work.sweep.hatchery_alone) is None or work.sweep.cheapest("recovery") == 0:
        return
    before, after = work.sweep.chances("lost")[0, [0, mix]]
    name = f"“{work.sweep.mixes[mix].name}”" + ", as assumed," * w.is_assumed(work.sweep.mixes[mix])
    recovery = w.odds_of(work, "recovery", mix)
    if before >= _NOTABLE and after < 2 / 3 * before:
        yield (
            f"A hatchery keeps fish returning: {name} cuts that risk to {chance(after)}, and the "
            f"chance of recovery is then {recovery}."
        )
    else:
        yield f"With {name} and nothing else, the chance of recovery is {recovery}."


def _needs(work: Work) -> Iterator[str]:
    if work.sweep.cheapest("recovery") == 0:
        return
    alone, *aided = (own["recovery"] for own in work.enough[work.settings.future])
    if alone is None:
        text = (
            f"No gain in {w.young(work)} up to a hundredfold gives {w.required(work)} of recovery"
        )
    else:
        text = f"Recovery needs {'far ' * (alone > _FAR)}better {w.young(work)}: for "
        text += f"{w.required(work)}, it must be {w.times(alone)} times"
        text += " what is otherwise expected"
    if aided and aided[0] and 1 < aided[0] < (alone or np.inf):
        text += f", {'or' if alone else 'but'} {w.times(aided[0])} times with that hatchery"
        text += " does" * (alone is None)
    yield f"{text}."
    every = [own for each in work.options.values() for own in each]
    if removals := [own for own in every if isinstance(own.level, Removal)]:
        most = max(removals, key=lambda own: w.gain_of(own) or 0)
        gain, least = w.gain_of(most) or 1, min(own or np.inf for own in (alone, *aided))
        gives = f"“{most.name}” can give: about {w.times(gain)} times"
        gives += " on its assumed effect" * (not most.level.source)
        if least > gain:
            yield f"That is {'far ' * (least - 1 > _FAR * (gain - 1))}more than {gives}."


def _rests_on(work: Work) -> Iterator[str]:
    found = work.projector.stock.projected.draws
    if not found.plan.seen:
        return
    now = w.two_figures(np.exp(np.median(found.curves[0].now["log_alpha"])))
    parent = "a female" if found.counts.female_share < 1 else "an adult"
    if ceilings := found.plan.seen.ceilings:
        yield (
            f"Today's figure of {now} natural smolts {parent} rests on counts that were not split "
            f"by origin (broods {spans(ceilings)}), and the truth could be lower."
        )
    elif any(notice.code == "all_taken_as_natural" for notice in found.plan.notices):
        yield f"This takes every counted smolt to be natural, {now} {parent} today."


def _mixes(work: Work) -> Iterator[str]:
    sweep = work.sweep
    if not work.options or sweep.cheapest("recovery") == 0:
        return
    choices = {target: sweep.choice(target) for target in TARGETS}
    for target, choice in choices.items():
        name, odds = sweep.mixes[choice.mix].name, w.odds_of(work, target, choice.mix, choice.rate)
        under = under_rate(work.settings.rates[choice.rate])
        if choice.meets and choice.mix:
            yield (
                f"The cheapest mix that meets the {target} target is “{name}”, for "
                f"{w.cost_words(work, choice.mix)}: its chance is {odds} {under}."
            )
        elif not choice.meets:
            short = work.settings.probability - sweep.chances(target)[0, choice.mix]
            yield (
                f"No mix meets the {target} target. The best, “{name}”, has a chance of {odds} "
                f"{under}, which is {points(short, 0)} short of "
                f"{exact_percent(work.settings.probability)}."
            )


def _other_future(work: Work) -> Iterator[str]:
    if (other := work.other_sweep) is None:
        return
    future, sweep = work.settings.other_future, work.sweep
    target = sweep.goal
    choice = sweep.choice(target)
    text = "These figures let conditions drift back towards their long-run level"
    if future == "drift":
        text = "These figures hold today's conditions as they are"
    whose = f"of {target}"
    if choice.mix:
        whose = f"that the {'cheapest' if choice.meets else 'best'} mix gives {target}"
    odds = w.odds_of(work, target, choice.mix, choice.rate, other)
    under = under_rate(work.settings.rates[choice.rate])
    text += f". {w.FUTURE_NAMES[future].capitalize()}, the chance {whose} {under} is {odds}"
    if other.cheapest("recovery") != 0:
        text += ", and recovery with no intervention needs a gain of "
        text += f"{w.times(work.enough[future][0]['recovery'])} times"
    elif (rate := other.choice("recovery").rate) != choice.rate or target != "recovery":
        highest = exact_percent(work.settings.rates[rate])
        text += f", and the highest rate that allows recovery with no intervention is {highest}"
    yield f"{text}."


def _fishery(work: Work) -> Iterator[str]:
    if not work.companions:
        return
    choice, rates = work.sweep.choice(work.sweep.goal), work.settings.rates
    catch = sum(own.medians for own in work.companions)
    assert isinstance(catch, np.ndarray)
    if (top := int(catch.argmax())) > choice.rate:
        count = len(work.companions)
        whose = f"the {count} stocks" if count > 1 else work.companions[0].stock
        whose += " caught with it" if work.companions_are_named else ", if all are caught with it,"
        yield (
            f"A rate of {exact_percent(rates[choice.rate])} in place of "
            f"{exact_percent(rates[top])} "
            f"costs the fishery on {whose} about {fish(catch[top] - catch[choice.rate])} "
            "fish a year."
        )


def _cards(work: Work) -> Iterator[Card]:
    stock = work.projector.stock.assessed
    if (latest := stock.latest) and latest.compared is not None:
        which = "wild" if stock.history.wild_shares else "all"
        meaning = f"{which.capitalize()} spawners in {stock.dominant_year}, the last dominant year"
        if not stock.dominant_year:
            meaning = f"The geometric mean of {which} spawners in the generation to {latest.year}"
        yield Card(
            "Today",
            fish(latest.compared),
            f"{meaning}. It is {stock.status} because {latest.verdict.reason}",
            f"zone-{stock.status}",
            f"Status: {stock.status}",
        )
    survival, recovery = map(work.sweep.choice, TARGETS)
    if recovery.meets and recovery.mix == survival.mix:
        # The higher rate that survival alone would allow is not the advice.
        survival = survival._replace(rate=min(survival.rate, recovery.rate))
    yield from map(partial(_target_card, work), TARGETS, (survival, recovery))
    if work.sweep.cheapest("recovery") != 0:
        gain = w.times(work.enough[work.settings.future][0]["recovery"])
        meaning = f"In {w.young(work)}, for {w.required(work)} of recovery with no intervention"
        yield Card("Gain that is needed", f"{gain} times", meaning)


def _target_card(work: Work, target: str, choice: Choice) -> Card:
    rate, mix = work.settings.rates[choice.rate], work.sweep.mixes[choice.mix]
    meaning = f"{mix.name}, {under_rate(rate)}"
    stock, chances = work.projector.stock.assessed, work.sweep.chances(target)[:, choice.mix]
    if choice.meets and highest_rate(stock, chances.tolist()) == (rate, True):
        meaning += ", past which the rate could not be sustained"
    verdict = "Met" if choice.meets else "Not met, at best" if work.options else "Not met"
    return Card(
        f"Chance of {target}: {work.projector.level_in_words(target)} {w.natural(work)}",
        w.odds_of(work, target, choice.mix, choice.rate),
        meaning + f" ({w.basis(mix)})" * w.is_assumed(mix),
        "met" if choice.meets else "missed",
        verdict,
    )
