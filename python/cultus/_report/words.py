"""Numbers, rules, objectives and schedules as a reader would say them."""

import math
from collections.abc import Iterable, Mapping, Sequence

from cultus._base.numbers import (
    amount,
    chance,
    decimals_for,
    exact_percent,
    fish,
    percent,
    points,
)
from cultus._base.numbers import exact as exact
from cultus._base.text import listing as listing
from cultus._base.text import spoken
from cultus._model.ages import benchmarks_of
from cultus._model.layout import (
    objective_for,
    stock_named,
    tested_span,
    tested_stocks,
    tested_years,
    typical_threshold,
)
from cultus._model.measures import label_of, objective_of, unit_of
from cultus._model.objectives import GENERATION, Objective
from cultus._model.rule_keys import rule_in_words as rule_in_words
from cultus._model.scenario import Scenario
from cultus._model.schedule import Schedule
from cultus._model.stock import counts_females
from cultus._run.labels import bound, is_share, measure_name
from cultus._run.ranking import Limit

_QUANTITIES = {
    "natural_spawners": "natural-origin spawners",
    "hatchery_spawners": "hatchery-origin spawners",
    "pnob": "pNOB",
    "phos": "effective pHOS",
    "pni": "PNI",
    "pni_one_way": "one-way PNI",
    "exploitation_rate": "exploitation rate in adult equivalents",
}
_BENCHMARKS = {
    "s_gen": "Sgen",
    "s_msy": "Smsy",
    "u_msy": "Umsy",
    "s_max": "Smax",
    "egg_limit": "egg limit",
    "lower": "lower benchmark",
    "upper": "upper benchmark",
    "target": "recovery target",
}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def span(years: range) -> str:
    return f"{years[0]} to {years[-1]}" if len(years) > 1 else str(years[0])


def strategy(name: str) -> str:
    """For the middle of a sentence. A name of several words would run into it."""
    return f"strategy “{name}”" if " " in name else f"strategy {name}"


def strategy_label(name: str) -> str:
    """For a table, in which a name of several words speaks for itself."""
    return name if " " in name else f"Strategy {name}"


def figure(measure: str, value: float, trials: float, lines: Iterable[float] = ()) -> str:
    """An estimate of any measure, in its unit."""
    if math.isnan(value):
        return "not reached"
    if unit_of(measure) == "probability":
        return chance(value, *lines, trials=trials)
    if unit_of(measure) == "points":
        return points(value, *lines)
    if is_share(measure):
        return percent(value, *lines)
    if unit_of(measure) not in ("fish", "eggs", "dollars", "years"):
        return f"{value:.{decimals_for(value, lines, 2)}f}"
    if _sign(measure) and 0 < value < 100:
        return f"${value:.{decimals_for(value, lines, 2)}f}"
    if unit_of(measure) in ("fish", "eggs"):
        return fish(value, beside=lines)
    return _sign(measure) + amount(value, lines)


def difference(measure: str, value: float) -> str:
    """The size of a difference. That of shares is in percentage points."""
    size = abs(value) * (100 if is_share(measure) else 1)
    if unit_of(measure) == "fish" and size >= 10:
        return fish(size)
    text = amount(size, figures=3 if size >= 100 else 2) if size >= 10 else f"{size:.2g}"
    text = "<0.001" if 0 < size < 0.001 else text
    return f"{text} points" if is_share(measure) else _sign(measure) + text


def some(names: Sequence[str], most: int = 5) -> str:
    """A list that stays short, as in "A, B and 7 others"."""
    if len(names) <= most + 1:
        return listing(names)
    return listing([*names[:most], f"{len(names) - most} others"])


def _sign(measure: str) -> str:
    return "$" if unit_of(measure) == "dollars" else ""


def noun(measure: str) -> str:
    """A measure's name, for the middle of a sentence."""
    name = label_of(measure)
    return name[0].lower() + name[1:]


def title_of(scenario: Scenario, measure: str) -> str:
    """A measure's name as a heading. A test of a share of the stocks is named by what it asks."""
    objective = scenario.objectives.get(objective_of(measure))
    if not (objective and objective.share_of_stocks and objective.quantity == "spawners"):
        return measure_name(measure)
    share, threshold = exact_percent(objective.share_of_stocks), objective.threshold
    if not isinstance(threshold, str) or objective.times:
        return measure_name(measure)
    theirs = benchmark(threshold) + "s" * (threshold in ("lower", "upper", "target"))
    return f"Chance that {share} of the stocks are {objective.side} their {theirs}"


def mean_of(measure: str) -> str:
    """As `noun`, where a reader could take it for the median."""
    return "mean " * (unit_of(measure) in ("fish", "dollars")) + noun(measure)


def subject(limit: Limit) -> str:
    """What a limit is about: an objective's own name, or else the measure."""
    name = limit.measure.removeprefix("p_")
    return noun(name) if name == limit.measure else spoken(name)


def requirement(limit: Limit) -> str:
    if is_share(limit.measure):
        return bound(limit)
    return bound(limit, _sign(limit.measure) + exact(limit.value))


def quantity_in_words(scenario: Scenario, stock: str, quantity: str) -> str:
    name = _QUANTITIES.get(quantity, spoken(quantity))
    females = counts_females(stock_named(scenario, stock))
    return name.replace("spawners", "female spawners") if females else name


def benchmark(name: str) -> str:
    return _BENCHMARKS.get(name, name)


def whose_run(scenario: Scenario) -> str:
    """The run that the rule sees, for a phrase such as "the Cultus run"."""
    if scenario.groups:
        return "group's"
    return "total" if scenario.rule_sees == "total" else scenario.stock


def objective_in_words(scenario: Scenario, name: str) -> str:
    names = tested_stocks(scenario, name)
    objective = objective_for(scenario, name, names[0])
    if (
        len(spans := {tested_span(scenario, name, own) for own in names}) > 1
        and scenario.objectives[name].window == GENERATION
    ):
        return _for_which(scenario, objective, names) + _by_generation(
            scenario, objective, names, spans
        )
    years, stocks = tested_years(scenario, name), [stock_named(scenario, own) for own in names]
    runs, quantity = objective.runs_in_window(years.step), objective.quantity
    what = f"{names[0]} {quantity_in_words(scenario, names[0], quantity)}"
    if len(names) > 1:
        what = _QUANTITIES.get(quantity, spoken(quantity))
    if runs > 1:
        what = f"{objective.window}-year {spoken(objective.statistic or 'mean')} of {what}"
    elif quantity.endswith(("spawners", "eggs")):
        what = f"number of {what}"
    if any(stock.hatchery for stock in stocks) and quantity in ("spawners", "run", "catch"):
        what += ", hatchery fish included,"
    text = f"the {what} is {objective.side} {_threshold_in_words(scenario, objective, names)}"
    if len(years) > 1:
        text += f" in {'every' if objective.when == 'every' else 'at least one'} year from "
        text += span(years)
    else:
        text += " over " if runs > 1 else " in "
        text += span(range(years[0] - (runs - 1) * years.step, years[0] + 1))
    if (lines := {stock.return_years for stock in stocks}) != {None} and runs * len(years) > 1:
        text += f", counting {lines.pop() if len(lines) == 1 else 'its own return'} years only"
    if objective.floor is not None:
        text += f", with no single year below {exact(objective.floor)}"
    if objective.after is not None:
        text += f", after {spoken(objective.after)} has happened"
    return _for_which(scenario, objective, names) + text


def _by_generation(
    scenario: Scenario, objective: Objective, names: list[str], spans: set[range]
) -> str:
    what = _QUANTITIES.get(objective.quantity, spoken(objective.quantity))
    which = "its last" if objective.when == "end" else objective.when
    when = f"in {which} generation, up to {max(own[-1] for own in spans)} at the latest"
    if any(stock_named(scenario, own).dominant_year for own in names):
        when += " (if cyclic, its last dominant year)"
    threshold = _threshold_in_words(scenario, objective, names)
    statistic = spoken(objective.statistic or "mean")
    return f"the {statistic} of {what} is {objective.side} {threshold} {when}"


def _for_which(scenario: Scenario, objective: Objective, names: list[str]) -> str:
    if len(names) == 1:
        return ""
    which = f"the {len(names)} stocks" if len(names) > len(scenario.companions) else listing(names)
    if (share := objective.share_of_stocks) is None:
        return f"for each of {which}, "
    return f"for at least {math.ceil(share * len(names) - 1e-9)} of {which} at once, "


def _threshold_in_words(scenario: Scenario, objective: Objective, stocks: list[str]) -> str:
    if not isinstance(threshold := objective.threshold, str):
        if objective.statistic != "trend":
            return exact(threshold)
        return f"a change of {'+' * (threshold > 0)}{exact_percent(threshold)}"
    times = f"{objective.times:g} times " if objective.times else ""
    if len(stocks) > 1:
        return f"{times}the stock's own {benchmark(threshold)}"
    typical = fish(typical_threshold(scenario, objective, stocks[0]))
    if isinstance(benchmarks_of(stock_named(scenario, stocks[0]))[threshold], tuple):
        return f"{times}each future's own {benchmark(threshold)} (median {typical})"
    article = "the " * (threshold in ("lower", "upper", "egg_limit"))
    return f"{times}{article}{benchmark(threshold)} ({typical})"


def schedule_in_words(schedule: Schedule, share: bool = False, unit: str = "") -> str:
    def say(value: float) -> str:
        return (exact_percent(value) if share else exact(value)) + unit

    if not isinstance(schedule, Mapping):
        return say(schedule)
    parts = [
        f"{say(value)} from {years[:-1]}"
        if years.endswith("-")
        else f"{say(value)} in {years.replace('-', ' to ')}"
        for years, value in schedule.items()
        if years != "default"
    ]
    if "default" in schedule:
        parts.append(say(schedule["default"]) + " in other years" * bool(parts))
    return ", ".join(parts) or say(0)


WHY_A_SECOND_CURVE = (
    "On real stocks, Ricker's curve forecast about a fifth too many recruits, and Hassell's about "
    "a tenth. Benchmarks stay on Ricker's, which agencies use."
)
