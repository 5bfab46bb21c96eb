"""The answer, in plain words: which action meets the objectives, how surely, and at what cost."""

from collections.abc import Iterator

from cultus._base.numbers import amount, fish, percent
from cultus._base.text import spoken
from cultus._document.blocks import Block, Card, Cards, Facts, Notices, Paragraph, Section
from cultus._model.layout import fished_years, seasons_of, stocks_of
from cultus._model.measures import objective_of, unit_of
from cultus._model.rule_keys import is_nested
from cultus._model.rules import FixedRate
from cultus._report import words
from cultus._report.hatchery import hatchery_point
from cultus._report.life_history import catch_point, egg_point
from cultus._report.stocks import extra_risks, failures
from cultus._report.study import NO_FISHING, Study
from cultus._run.ranking import Limit
from cultus._run.result import record_of

_SKEWED = 1.2
_MOST_NAMED = 8
_ACTION = ("action", "actions")
_SMALL_PRINT = (
    "These figures hold only as far as the assumptions below do. Monte Carlo error is the part of "
    "a figure that would change with other random draws; it says nothing of error in the model."
)


def answer(study: Study, notices: Notices, also: str = "") -> Section:
    """`also` is a further sentence for the lead."""
    state, headline = _headline(study)
    points = [("The fishery", _fishery(study)), ("On record", _on_record(study))]
    points += [("Where it is caught", catch_point(study)), ("Eggs", egg_point(study))]
    points += [("The hatchery", hatchery_point(study)), ("What it gives up", _cost(study))]
    points += [("The scenario's rule", _own_rule(study))]
    points += [("With no fishing", _unfished(study)), ("The forecast", _forecast(study))]
    blocks: list[Block] = [
        Paragraph(" ".join(filter(None, [_lead(study), *_of_the_stocks(study), also])), "lead"),
        *extra_risks(study),
        *failures(study),
        Facts(_action(study)),
        Cards(_checks(study) + _catch(study)),
        Facts([(title, text) for title, text in points if text]),
        notices,
        Paragraph(_SMALL_PRINT, "note"),
    ]
    return Section("answer", headline, blocks, state)


def _kinds(study: Study) -> tuple[str, str]:
    """What the actions are, in the singular and the plural."""
    if len(study.actions.strategies) == 1:
        return ("rule", "rules") if len(study.actions) > 1 or not _has_strategy(study) else _ACTION
    return ("strategy", "strategies") if len(study.actions.rules) == 1 else _ACTION


def _has_strategy(study: Study) -> bool:
    return bool(study.scenario.strategies)


def _demands(study: Study) -> str:
    on_objectives = [objective_of(limit.measure) for limit in study.goal.limits]
    many = "s" * (len(on_objectives) > 1)
    if all(on_objectives):
        return f"objective{many}"
    return "objectives and limits" if any(on_objectives) else f"limit{many}"


def _headline(study: Study) -> tuple[str, str]:
    (one, many), total, passing = _kinds(study), len(study.actions), len(study.passing)
    if not study.goal.limits:
        return "open", "No requirement was set, so nothing passes or fails."
    demands = _demands(study)
    every = f"all the {demands}" if len(study.goal.limits) > 1 else f"the {demands}"
    if scope := study.standing.scope:
        every = f"the {demands}{scope}"
    if limit := study.only_extra_risk:
        whose = "every stock's" if len(study.standing.limits) > 1 else "the"
        every = f"the limit on {whose} {words.noun(limit.measure)}, {words.requirement(limit)}"
    if total == 1:
        text = f"This {one} {'meets' if passing else 'does not meet'} {every}"
    elif not passing:
        text = f"{'Neither' if total == 2 else 'None'} of the {total:,} {many} tried meets {every}"
    elif passing == total:
        text = f"{'Both' if total == 2 else f'All {total:,}'} {many} tried meet {every}"
    else:
        text = f"{passing:,} of the {total:,} {many} tried meet{'s' * (passing == 1)} {every}"
    if not passing and study.near_miss is not None:
        return "doubtful", f"{text}, but the miss is too close to call."
    if passing and study.clear_pass is None:
        return "doubtful", f"{text}, but the margin is too close to call."
    return "met" if passing else "missed", f"{text}."


def _lead(study: Study) -> str:
    leader, goal = study.leader, study.goal
    misses = [words.subject(limit) for limit in study.missed(leader)]
    short = f"falls short on {words.listing(misses)}" if misses else ""
    if failed := study.standing.failed(leader) * (len(study.standing.limits) > 1):
        short = f"fails {words.counted(len(failed), 'stock')}: {words.some(failed, _MOST_NAMED)}"
    if len(study.actions) == 1:
        alone = (
            "Nothing else was tried, so this report does not say whether another rule does better."
        )
        return f"It {short}. {alone}" if short else alone
    if failed and study.actions[leader][1] == NO_FISHING:
        count = "1 stock fails" if len(failed) == 1 else f"{len(failed)} stocks fail"
        return f"Even with no fishing, {count}: {words.listing(failed)}."
    name = study.name_of(leader)
    if short and len(study.ties) == len(study.listed) - 1:
        return f"None of those listed comes clearly nearer than the rest. For one, {name} {short}."
    if short:
        by = ", judged by the worst stock," * (len(study.standing.limits) > 1)
        return f"The nearest{by} is {name}, which {short}."
    if len(study.passing) == 1:
        return f"It is {name}."
    most = f"{'has the highest' if goal.sign > 0 else 'does best on'} {words.mean_of(goal.measure)}"
    among = "Of these" if goal.limits else f"Of the {len(study.actions):,} {_kinds(study)[1]} tried"
    return f"{among}, {name} {most}."


def _of_the_stocks(study: Study) -> Iterator[str]:
    standing = study.standing
    if len(standing.shared_limits) > 1 and len(standing.failed(study.leader)) > 1:
        counts = [
            f"{count} fail{'s' * (count == 1)} on {words.subject(limit)}"
            for limit in standing.shared_limits
            if (count := standing.missing(limit, study.leader))
        ]
        yield f"Of those, {words.listing(counts)}." if counts else ""
    for limit in study.goal.limits:
        if standing.is_joint(limit.measure) and len(standing.limits) < 2:
            weak = standing.likely_to_fail(limit, study.leader)
            if weak:
                yield (
                    f"Under it, {words.some(weak, _MOST_NAMED)} fail{'s' * (len(weak) == 1)} on "
                    f"{words.subject(limit)} more often than not."
                )
    if standing.tested and (untested := standing.untested):
        yield f"No requirement tests {words.some(untested)}."


def _action(study: Study) -> list[tuple[str, str]]:
    strategy, rule = study.actions[study.leader]
    text = words.rule_in_words(rule, words.whose_run(study.scenario))
    if study.search and rule == study.search.nearest:
        text += " A search found this rule; its figures are from draws that did not choose it."
    parts = [("Harvest rule", text)]
    if _has_strategy(study):
        description = study.scenario.strategies[strategy].description
        parts.append(("Strategy", f"{strategy}: {description}" if description else strategy))
    return parts


def _checks(study: Study) -> list[Card]:
    scenario, leader = study.scenario, study.leader
    meanings = {}
    # An extra risk is what decides, so it comes first.
    for measure in sorted(
        filter(objective_of, study.estimates), key=lambda m: unit_of(m) != "points"
    ):
        meanings[measure] = (
            words.capital(words.objective_in_words(scenario, objective_of(measure))) + "."
        )
        if unit_of(measure) == "points":
            meanings[measure] = "What fishing adds to its probability, against no fishing."
    if "extinction_risk" in study.estimates:
        meanings["extinction_risk"] = "A whole generation goes by without a spawner."
    for limit in study.goal.limits:
        meanings.setdefault(limit.measure, "The mean over all simulated futures.")
        if limit.measure.startswith("years_to_"):
            meanings[limit.measure] = "The mean over the simulated futures that reach it."
    checks = []
    for measure, meaning in meanings.items():
        own = [limit for limit in study.goal.limits if limit.measure == measure]
        missed = any(limit in own for limit in study.missed(leader))
        close = any(limit in own for limit in study.doubtful(leader))
        state, verdict = "open", "No requirement"
        if own:
            state = "doubtful" if close else "missed" if missed else "met"
            needed = words.listing(map(words.requirement, own))
            verdict = (
                f"{'Not met' if missed else 'Met'}{', too close to call' * close}: needs {needed}"
            )
        value = study.figure(measure, leader)
        name = words.title_of(scenario, measure)
        if study.is_of_the_worst(measure):
            name += f", worst stock ({study.standing.worst_first(measure, leader)[0]})"
        checks.append(Card(name, value, meaning, state, verdict))
    return checks


def _catch(study: Study) -> list[Card]:
    if study.actions[study.leader][1] == NO_FISHING:
        return []
    spread, stocks = study.catch, len(stocks_of(study.scenario))
    name = "Median catch a year" + f", {stocks} stocks" * (stocks > 1)
    meaning = "The range holds eight futures in ten, each averaged over its years."
    return [Card(name, fish(spread.median), meaning, "open", spread.interval)]


def _on_record(study: Study) -> str:
    if not (past := study.past):
        return ""
    return (
        f"From {words.span(past.years)} the run averaged {fish(past.run)} fish a year, of which "
        f"{fish(past.taken)} ({percent(past.taken / past.run)}) were caught or lost on the way."
    )


def _fishery(study: Study) -> str:
    scenario, leader = study.scenario, study.leader
    if study.actions[leader][1] == NO_FISHING:
        return ""
    text = f"The mean catch is {study.figure('annual_catch', leader)} fish a year"
    if scenario.price is not None:
        text += f", worth {study.figure('annual_revenue', leader)} a year"
        text += " after discounting" * bool(scenario.discount_rate)
    if study.mean("annual_catch", leader) > _SKEWED * study.catch.median:
        text += ". A few very good futures lift the mean, so plan on the median"
    years, closed = len(seasons_of(scenario)), study.mean("closed_years", leader)
    if years < len(fished_years(scenario)):
        text += f". Only {scenario.return_years} years have a run, and each gives about twice that"
    rule = study.actions[leader][1]
    if isinstance(rule, FixedRate) or scenario.groups or is_nested(rule):
        return f"{text}."
    if not closed:
        return f"{text}. The fishery never closed in the simulations."
    shown = amount(closed, [0, years, *study.lines("closed_years")])
    return f"{text}. The fishery is closed in {shown} of the {years:,} years, on average."


def _cost(study: Study) -> str:
    leader, richest, value = study.leader, study.richest, study.value
    if len(study.actions) == 1:
        return ""
    top = study.mean(value, richest)
    gap = top - study.mean(value, leader)
    several = len(study.actions.strategies) > 1
    uncounted = " What a strategy costs to run is not counted." * several
    if gap <= 0:
        return f"No other {_kinds(study)[0]} tried gives the fishery more.{uncounted}"
    unit = " fish" * (value == "annual_catch")
    share = percent(gap / top) if gap / top >= 0.01 else "under 1%"
    text = (
        f"On average the fishery gets {words.difference(value, gap)}{unit} a year ({share}) less "
        f"than under "
        f"{study.name_of(richest)}, which gives it most"
    )
    if gap == top:
        text = (
            f"The whole fishery. It would get most, {words.difference(value, top)}{unit} a year on "
            f"average, under {study.name_of(richest)}"
        )
    if missed := study.missed(richest):
        text += f". That misses, with {_standing(study, richest, missed)}"
    median = study.sample.catches([richest])[richest].median
    if study.mean("annual_catch", richest) > _SKEWED * median:
        text += f". Its median catch is only {fish(median)}"
    doubt = "" if study.told_apart(richest, value) else " The gap is within Monte Carlo error."
    return f"{text}.{doubt}{uncounted}"


def _own_rule(study: Study) -> str:
    """How the leader compares with the rule that the scenario came with."""
    row, value = study.first_with(study.own_rule), study.value
    if row is None or row in (study.leader, study.richest):
        return ""
    gap = study.mean(value, row) - study.mean(value, study.leader)
    unit = " fish" * (value == "annual_catch")
    gets = f"{words.difference(value, gap)}{unit} a year {'more' if gap > 0 else 'less'}"
    if not study.told_apart(row, value):
        gets = "as much, within Monte Carlo error"
    missed = study.missed(row)
    verdict = f" It misses, with {_standing(study, row, missed)}." if missed else ""
    return f"{words.capital(study.name_of(row))} gives the fishery {gets}.{verdict}"


def _standing(study: Study, row: int, limits: list[Limit]) -> str:
    if len(study.standing.limits) > 1 and (failed := study.standing.failed(row)):
        return f"{words.counted(len(failed), 'stock')} failing"
    return words.listing(
        f"the {words.noun(limit.measure)} at {study.figure(limit.measure, row)}" for limit in limits
    )


def _unfished(study: Study) -> str:
    limits = [limit for limit in study.goal.limits if limit.measure.startswith("p_")]
    if study.unfished is None or not limits or len(study.standing.limits) > 1:
        return ""
    estimates, trials = record_of(study.unfished).estimates, study.result.trial_count
    strategies, row = study.actions.strategies, study.leader_in_focus
    parts = [
        f"{words.figure(measure, estimates[measure][0][row], trials, study.lines(measure))} for "
        + spoken(measure[2:])
        for measure in dict.fromkeys(limit.measure for limit in limits)
    ]
    under = f" and {words.strategy(strategies[row])}" if _has_strategy(study) else ""
    text = f"With the fishery closed{under}, the probability would be {words.listing(parts)}."
    if not set(limits) & set(study.missed(study.leader)):
        return text
    missed = [set(limits) & set(study.missed(at, estimates)) for at in range(len(strategies))]
    close_calls = [
        set(limits) & set(study.doubtful(at, estimates)) for at in range(len(strategies))
    ]
    enough = [name for at, name in enumerate(strategies) if not missed[at] | close_calls[at]]
    several = len(strategies) > 1
    if enough:
        which = f" under {' or '.join(map(words.strategy, enough))}" if several else ""
        return f"{text} Closing it would meet every required probability{which}."
    if any(own <= close for own, close in zip(missed, close_calls, strict=True)):
        return f"{text} Whether closing it would be enough is too close to call."
    under = " under every strategy tried" * several
    return f"{text} Closing it would still miss a required probability{under}."


def _forecast(study: Study) -> str:
    """A reader must not act on a forecast without hearing that the counts have left it."""
    if not study.forecasts:
        return ""
    table = study.forecasts[study.actions[study.leader][0]]
    sides = table["side"].to_list()
    outside = [f"{sides.count(side)} {side} it" for side in ("below", "above") if side in sides]
    inside = f"{sides.count('inside')} fell inside this action's 95% band"
    return (
        f"Of the {words.counted(len(table), 'forecast year')} with a real count, "
        f"{words.listing([inside, *outside])}. The band should hold 19 counts in 20 if the "
        "model is right and the stock was managed this way."
    )
