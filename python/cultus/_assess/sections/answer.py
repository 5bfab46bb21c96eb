"""One stock's answer in two or three sentences, and its main figures."""

from collections.abc import Iterator
from typing import NamedTuple

from cultus._assess.findings import Findings
from cultus._assess.outlook import Outlook
from cultus._assess.sections import words as s
from cultus._base.numbers import chance, exact, exact_percent, fish, fish_range, percent
from cultus._base.text import listing
from cultus._document.blocks import Card
from cultus._report.section import status_kind
from cultus._report.words import capital
from cultus._stocks.advice import Advice, rate_in_words, under_rate
from cultus._stocks.concerns import NO_CATCH
from cultus._stocks.rapid_status import FEW, UNKNOWN, VERY_FEW, YearStatus
from cultus._stocks.returns import NO_AGES
from cultus._stocks.standard import FUTURES
from cultus._stocks.suspects import Doubt

_APART = 0.1


class StockAnswer(NamedTuple):
    kind: str
    status: str
    headline: str
    outlook: str
    cards: list[Card]


def answer(found: Findings) -> StockAnswer:
    status = found.status
    cards = [_status_card(found), _rate_card(found), _catch_card(found), goal_card(found)]
    headline, rest = _headline(found), _second_sentence(found, _goal_clause(found))
    # Whoever gives a goal has asked about it, but a red status is the more urgent news.
    if found.goals and found.goals.current and status in ("amber", "green"):
        zone, _, why = headline.rpartition(": ")
        headline = f"{zone}, and {_goal_clause(found)}."
        rest = f"{capital(why)} {_second_sentence(found, '')}"
    return StockAnswer(
        status_kind(status),
        status.capitalize(),
        headline,
        " ".join([*_against_the_egg_limit(found), rest, *other_answers(found)]),
        [card for card in cards if card],
    )


def other_answers(found: Findings) -> Iterator[str]:
    """What the advice rests on, where it would be another without that."""
    outlook = found.outlook
    if outlook and found.futures_differ:
        future = capital(FUTURES[found.settings.other_future])
        yield f"{future}, {_rate_clause(outlook.highest_otherwise)}."
    if found.doubts:
        counts = "counts that are" if found.doubts[1:] else "a count that is"
        yield f"That rests on {counts} in doubt."
    for doubt in found.doubts:
        yield f"Without {_broods(doubt)}, {listing(_advice_without(found, doubt.advice))}."
    if any(notice.code == NO_CATCH.code for notice in found.notices):
        yield "Its recruits seem to lack the catch, so these figures are too low if it was fished."


def _broods(doubt: Doubt) -> str:
    return f"the {listing(map(str, doubt.years))} brood{'s' * (len(doubt.years) > 1)}"


def _advice_without(found: Findings, advice: Advice) -> Iterator[str]:
    if found.settings.is_review:
        yield f"Smsy is {fish(advice.s_msy) if advice.s_msy else 'unknown'}"
        return
    yield f"it is {'still ' * (advice.status == found.status)}{advice.status}"
    if advice.s_msy and found.points and fish(advice.s_msy) != fish(found.points["s_msy"].median):
        yield f"Smsy is {fish(advice.s_msy)}"
    if found.outlook and advice.chances:
        rate = found.outlook.highest or found.settings.rates[0]
        yield f"its chance {under_rate(rate)} is {chance(advice.chances[rate])}"
        yield _rate_clause(advice.highest)


def _rate_clause(highest: float | None) -> str:
    if not highest:
        return "no rate that was tried passes" if highest is None else "only no fishing passes"
    return f"the highest rate is {exact_percent(highest)}"


def _headline(found: Findings) -> str:
    if (latest := found.latest) is None:
        return f"{found.name} has no status, since none of its spawners were counted."
    if latest.verdict.status == UNKNOWN:
        known = [own for own in found.statuses if own.verdict.status != UNKNOWN]
        before = f"; it was {known[-1].verdict.status} in {known[-1].year}" if known else ""
        if latest.estimate != latest.verdict:
            before += f". Our estimate is {latest.estimate.status}"
        return f"{found.name} has no status, since {latest.verdict.reason}{before}."
    opening = f"{found.name} is in the {latest.verdict.status} zone"
    if latest.compared is None or not found.benchmarks:
        return f"{opening}: {latest.verdict.reason}."
    lines = [*found.benchmarks, VERY_FEW, FEW]
    count, years = fish(latest.compared, beside=lines), s.last_generation(found)
    level = f"its {s.judged_word(found)} averaged {count} from {years[0]} to {years[-1]}"
    if len(years) == 1:
        which = f"its last dominant year, {years[0]}," if found.dominant_year else f"{years[0]}"
        level = f"{which} had {count} {s.judged_word(found)}"
    return f"{opening}: {level}, {_position(found, latest, latest.compared)}."


def _against_the_egg_limit(found: Findings) -> Iterator[str]:
    limit, latest = found.settings.egg_limit, found.latest
    if limit and latest and latest.compared is not None:
        eggs = latest.compared * limit.eggs_per_spawner
        yield (
            f"Those spawners lay about {fish(eggs)} eggs, which is {percent(eggs / limit.eggs, 1)} "
            f"of the conservation limit of {exact(limit.eggs)}."
        )
    if limit and found.goal_range and found.goal_range[0] < limit.spawners:
        yield "The suggested goal is for catch alone, and would not always meet that limit."


def _position(found: Findings, latest: YearStatus, count: float) -> str:
    (lower, upper), (low, high) = found.benchmarks or (0, 0), s.benchmark_words(found, count)
    if count < lower:
        return f"below its lower benchmark of {low}"
    text, status = f"above its upper benchmark of {high}", latest.verdict.status
    if count < upper:
        text = f"between its benchmarks of {low} and {high}"
    if status == "red":
        return f"{text}, but a generation that averages under {VERY_FEW:,} fish is red"
    if status == "amber" and count >= upper:
        few = f"{FEW:,}" in latest.verdict.reason
        return f"{text}, but green needs {f'an average of {FEW:,} fish' if few else '10% more'}"
    return text


def _second_sentence(found: Findings, goal: str) -> str:
    if outlook := found.outlook:
        # A goal for the best catch is no part of the answer for a stock that must first rebuild.
        rebuilding = outlook.highest is None or found.statuses[-1].estimate.status == "red"
        wanted = goal and (found.settings.goal or not rebuilding)
        return _outlook_clause(found, outlook) + (f"; {goal}." if wanted else ".")
    why = "No curve could be fitted, so it was not projected"
    if found.fitted:
        why = "It was not projected" + " for lack of ages" * (found.why_no_outlook == NO_AGES)
    return f"{why}; {goal}." if goal else f"{why}."


def _outlook_clause(found: Findings, outlook: Outlook) -> str:
    settings, year = found.settings, outlook.tested[-1]
    target = s.target_names(found)[1]
    if settings.target:
        target += f" of {exact(settings.target)}"
    if (highest := outlook.highest) is None:
        least = settings.rates[0]
        odds = chance(outlook.at(least)["p_recovery"], settings.probability)
        opening = f"At a rate of {exact_percent(least)}" if least else "Even with no fishing"
        return f"{opening}, its chance of being above {target} in {year} is {odds}"
    odds = f"a chance of {exact_percent(settings.probability)} or more"
    rates = f"at exploitation rates up to {exact_percent(highest)}"
    if highest == settings.rates[-1]:
        rates = f"at every rate tried, up to {exact_percent(highest)}"
    if highest == settings.rates[0]:
        rates = "only " * (len(settings.rates) > 1) + under_rate(highest)
    if outlook.is_held_to_u_msy:
        rates = f"at exploitation rates up to {exact_percent(highest)} (the limit set by Umsy)"
        if highest > found.sustained_rate:
            rates = f"{under_rate(highest)}, though that is above Umsy"
        elif not highest:
            rates = "with no fishing, but can sustain little or no catch"
    subject = "Although it is red, it" if found.status == "red" and highest else "It"
    text = f"{subject} has {odds} of being above {target} in {year} {rates}"
    if found.statuses[-1].estimate.status == "red" and not settings.goal:
        risk = chance(1 - outlook.at(highest)["p_above_lower"])
        text += f"; the risk of being below {s.target_names(found)[0]} is then {risk}"
    return text


def _goal_clause(found: Findings) -> str:
    if found.goals and (current := found.goals.current):
        text = (
            f"the current goal of {exact(*current.spawners)} should give about "
            f"{percent(current.share_of_best)} of the greatest sustained catch"
        )
        plain = found.goals.plain_current
        if plain and abs(plain.share_of_best - current.share_of_best) > _APART:
            text += f" ({percent(plain.share_of_best)} on a plain Ricker curve)"
        return text
    if (goal := found.goal_range) and not found.beyond_counts:
        basis = "the curve supports" if found.goals else "past escapements suggest"
        return f"{basis} a goal of {fish_range(*goal)} {s.spawners_word(found)}"
    return ""


def _status_card(found: Findings) -> Card | None:
    if not (latest := found.latest) or latest.verdict.status == UNKNOWN:
        return None
    meaning = f"The Wild Salmon Policy's rapid status, with {latest.verdict.confidence} confidence."
    if (below := found.chance_below_lower) is not None and 0.1 < below < 0.9:
        meaning = (
            "The Wild Salmon Policy's rapid status. The chance that it is below the true lower "
            f"benchmark is {chance(below)}."
        )
    status = latest.verdict.status
    return Card(f"Status in {latest.year}", status.capitalize(), meaning, status_kind(status))


def _rate_card(found: Findings) -> Card | None:
    if not (outlook := found.outlook):
        return None
    rate = found.settings.rates[0] if outlook.highest is None else outlook.highest
    row, year = outlook.at(rate), outlook.tested[-1]
    if outlook.highest is None:
        return Card(
            f"Recovery by {year}",
            chance(row["p_recovery"], found.settings.probability),
            f"The chance {under_rate(rate)}. That of being above "
            f"{s.target_names(found)[0]} is {chance(row['p_above_lower'])}.",
        )
    return Card(
        "Highest exploitation rate" + ", though red" * bool(found.status == "red" and rate),
        exact_percent(rate),
        f"In {year}, {chance(row['p_recovery'])} of futures are above {s.target_names(found)[1]}, "
        f"and {chance(1 - row['p_above_lower'])} are below {s.target_names(found)[0]}.",
        verdict=" ".join(
            f"{capital(rate_in_words(doubt.advice.highest))} without {_broods(doubt)}."
            for doubt in found.doubts
            if doubt.advice.chances and doubt.advice.highest != rate
        ),
    )


def _catch_card(found: Findings) -> Card | None:
    if not (outlook := found.outlook):
        return None
    if outlook.highest:
        row = outlook.at(outlook.highest)
        return Card(
            f"Catch a {'year' if outlook.years.step == 1 else 'run'} at that rate",
            fish(row["catch_median"]),
            f"The median. Eight futures in ten give "
            f"{fish_range(row['catch_lower'], row['catch_upper'])}.",
        )
    rate = found.settings.rates[0]
    if (growth := outlook.at(rate).get("p_increase")) is None:
        return None
    return Card(
        f"Growth by {outlook.tested[-1]}",
        chance(growth),
        f"The chance of more {s.spawners_word(found)} than in "
        f"{s.span(s.last_generation(found))}, {under_rate(rate)}.",
    )


def goal_card(found: Findings) -> Card | None:
    if not (goal := found.goal_range):
        return None
    if found.percentiles:
        low, high = found.percentiles.percentiles
        meaning = f"The {low}th to {high}th percentiles of past escapements."
    else:
        s_msy = fish(found.points["s_msy"].median)
        meaning = f"The best catch comes from {s_msy} spawners (Smsy)."
        if found.settings.is_review and found.goals:
            meaning = f"From the yield profile for {found.goals.percent}% of MSY."
        if found.beyond_counts:
            meaning = f"Untested: Smsy, {s_msy}, is above any count."
        if found.plain_s_msy_if_apart and found.goals and (plain := found.goals.plain_range):
            meaning += f" A plain Ricker curve suggests {fish_range(*plain)}."
    name = (
        "Suggested goal, dominant year" if found.dominant_year and found.goals else "Suggested goal"
    )
    return Card(name, fish_range(*goal), meaning, "range")
