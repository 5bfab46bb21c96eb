"""The section that compares the actions: its tables, the trade-off, and the rule."""

import math
from collections.abc import Iterator

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.numbers import chance, exact_percent, percent
from cultus._base.text import spoken
from cultus._document.blocks import Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import Scale, linear_scale, share_scale
from cultus._model.fisheries import plain_rules
from cultus._model.measures import measures
from cultus._model.plans import mixed_rules
from cultus._model.rule_keys import benchmarks_used, describe_rule, widest_run
from cultus._report import tables, words
from cultus._report.section import STYLES, zoomed_scale
from cultus._report.study import Study
from cultus._run.labels import measure_name
from cultus._run.ranking import required
from cultus.plots._inputs import an_objective
from cultus.plots._lines import shape_of, unbeaten

_FEWEST_RATES = 3
_MOST_RATES = 16
_MOST_LABELLED = 12
_LONGEST_LABEL = 20
_MOST_NAMED = 4
_MOST_DOTS = 1_500


def choices_section(study: Study) -> Section:
    pictures = []
    if len(study.rates) >= _FEWEST_RATES:
        pictures += [*_chances_by_rate(study), _catch_by_rate(study)]
    # With requirements on many stocks, their own section has the trade-off.
    if (
        len(study.actions) > max(len(study.rates) * bool(pictures), 1)
        and len(study.standing.limits) < 2
    ):
        pictures += _trade_offs(study)
    pictures += _rule(study)
    decision, others = tables.decision(study), tables.other_outcomes(study)
    return Section("decision", "The figures behind it", [*decision, pictures, *others])


def _rates_of(study: Study, rows: list[int]) -> list[float]:
    return [study.actions[row][1].rate for row in rows]  # type: ignore[attr-defined]


def _under(study: Study) -> str:
    strategy, _ = study.actions[study.leader]
    return f", with {words.strategy(strategy)}" * (len(study.actions.strategies) > 1)


def _chances_by_rate(study: Study) -> Iterator[Picture]:
    limits, rates = required(study.scenario), _rates_of(study, study.rates)
    if not (names := list(limits or study.scenario.objectives)[: len(STYLES)]):
        return
    chart = Chart(share_scale("Exploitation rate", rates[-1]), share_scale("Probability"))
    for name, style in zip(names, STYLES, strict=False):
        colour, label = style.split()[0], words.capital(spoken(name))
        if study.is_of_the_worst(f"p_{name}"):
            label += ", worst stock"
            if name == names[0]:
                _each_stock(study, chart, f"p_{name}", rates)
        if limit := limits.get(name):
            chart.level(limit.value, f"{style} hair")
            label += f" ({words.requirement(limit)})"
        chances = study.estimates[f"p_{name}"][0][study.rates]
        chart.line(rates, chances, style, label)
        if len(rates) <= _MOST_RATES:
            tips = [f"{exact_percent(r)}: {chance(p)}" for r, p in zip(rates, chances, strict=True)]
            chart.dots(rates, chances, tips, f"{colour} small")
    if (past := study.past) and (rate := past.taken / past.run) <= rates[-1]:
        chart.upright(rate, "ink hair dashed", f"Rate of {words.span(past.years)}, {percent(rate)}")
    caption = f"Each rate is held in every year{_under(study)}."
    caption += " The thin level lines are the required probabilities." * bool(limits)
    yield chart.picture(caption, "The probability of each objective against the exploitation rate.")


def _each_stock(study: Study, chart: Chart, measure: str, rates: list[float]) -> None:
    stocks = study.standing.worst_first(measure, study.rates[0])
    chances = [study.standing.estimates[stock][measure][0][study.rates] for stock in stocks]
    for at, own in enumerate(chances):
        chart.line(rates, own, "grey hair", "Each stock" * (not at))
    named = stocks[:_MOST_NAMED]
    chart.labels([rates[0]] * len(named), [own[0] for own in chances[: len(named)]], named)


def _catch_by_rate(study: Study) -> Picture:
    step = math.ceil(len(study.rates) / _MOST_RATES)
    rows = [*study.rates[:-1:step], study.rates[-1]]
    rates, past = _rates_of(study, rows), study.past
    median, lower, upper = np.array(list(study.sample.catches(rows).values())).T
    mean = study.estimates["annual_catch"][0][rows]
    most = max(upper.max(), mean.max(), past.taken if past else 0)
    chart = Chart(share_scale("Exploitation rate", rates[-1]), linear_scale("Catch a year", most))
    chart.band(rates, lower, upper, "blue", "Eight futures in ten")
    chart.line(rates, median, "blue", "Median")
    chart.line(rates, mean, "blue thin dotted", "Mean")
    if past:
        chart.level(past.taken, "orange thin", f"Run less spawners, {words.span(past.years)}")
    return chart.picture(
        f"The catch at each rate{_under(study)}. A high rate can catch more in these years by "
        "running a stock down.",
        "The projected catch against the exploitation rate.",
    )


def _trade_offs(study: Study) -> Iterator[Picture]:
    """For the main objective, and for any other that decides between the actions."""
    scenario = study.scenario
    if not scenario.objectives:
        return
    names = [an_objective(scenario, None)]
    names += [n for n in required(scenario) if np.ptp(study.estimates[f"p_{n}"][0]) > 0.05]
    for name in list(dict.fromkeys(names))[:2]:
        measure = f"p_{name}"
        chances, lines = study.estimates[measure][0], study.lines(measure)
        across = zoomed_scale(measure_name(measure), [*chances, *lines], measure)
        chart = trade_off(study, across, measures(scenario)[measure].better, chances)
        for limit in study.goal.limits:
            if limit.measure == measure:
                chart.upright(limit.value, "ink hair dashed", f"Needs {words.requirement(limit)}")
        low, high = (study.figure(measure, int(row)) for row in np.argsort(chances)[[0, -1]])
        yield chart.picture(
            f"What the fishery gets, against the probability of {spoken(name)}. {labelled(study)}",
            f"Scatter plot of {len(study.actions):,} actions, whose probability of {spoken(name)} "
            f"runs from {low} to {high}.",
        )


def trade_off(study: Study, across: Scale, better: int, x: Floats) -> Chart:
    """The fishery's value against `x`, with a dot for each action."""
    y, title = study.estimates[study.value][0], words.capital(words.mean_of(study.value))
    chart = Chart(across, zoomed_scale(title, y, study.value))
    if len(front := unbeaten(better * x, y)) > 2:
        # Steps, since a slope would promise actions in between that were never run.
        steps = np.repeat(x[front], 2)[1:], np.repeat(y[front], 2)[:-1]
        chart.line(*steps, "grey hair", "Not beaten on both")
    rows = np.array(study.order)
    if len(rows) > _MOST_DOTS:
        cells = np.column_stack([across.at(x[rows]), chart.y.at(y[rows])]) // 1.5
        rows = rows[np.sort(np.unique(cells, axis=0, return_index=True)[1])]
    meets, size = np.isin(rows, study.passing), " small" * (len(rows) > 100)
    passing = "Meets every requirement" if study.goal.limits else ""
    for own, style, label in (
        (rows[~meets], "grey open", "Misses"),
        (rows[meets], "blue", passing),
        (rows[:1], "red large", "First in the table"),
    ):
        if own.size:
            chart.dots(x[own], y[own], map(study.actions.describe, own), style + size, label)
    names = _labels(study)
    chart.labels(x[list(names)], y[list(names)], list(names.values()))
    return chart


def _labels(study: Study) -> dict[int, str]:
    """Short names, or else ranks."""
    few, labels = len(study.actions) <= _MOST_LABELLED, {}
    for row in study.order if few else study.listed:
        name = study.actions.describe(row)
        labels[row] = (
            name if few and len(name) <= _LONGEST_LABEL else str(study.order.index(row) + 1)
        )
    return labels


def labelled(study: Study) -> str:
    by_rank = any(study.actions.describe(row) != text for row, text in _labels(study).items())
    return "Each dot is an action" + ", and a bare number is its rank" * by_rank + "."


def _rule(study: Study) -> Iterator[Picture]:
    """A rule that does not change with the run needs no picture."""
    scenario, rule = study.scenario, study.focus.rules[0]
    shown = {where: own for where, own in plain_rules(scenario, rule) if widest_run(own)}
    if not 0 < len(shown) <= len(STYLES):
        return
    stock, own_rule = words.whose_run(scenario), study.own_rule
    caption = "The harvest rule: its target for each size of the run that it sees."
    if list(shown) == [""] and own_rule != rule and own_rule in study.actions.rules:
        if list(plain_rules(scenario, own_rule)) == [("", own_rule)]:
            shown = {describe_rule(each): each for each in (rule, own_rule)}
            caption += " The dashed line is the scenario's own rule."
    elif scenario.assessment and any(map(benchmarks_used, mixed_rules(rule))):
        caption += " It moves as the manager refits the benchmarks."
    widest = max(map(widest_run, shown.values()))
    across = linear_scale(f"{words.capital(stock)} run" if "" in shown else "Run", widest / 1.04)
    chart = Chart(across, share_scale("Target exploitation rate"))
    for (label, own), style in zip(shown.items(), STYLES, strict=False):
        chart.line(*shape_of(own, widest), style, label * (len(shown) > 1))
    yield chart.picture(
        caption, f"Line chart of the harvest rule. {words.rule_in_words(rule, stock)}"
    )
