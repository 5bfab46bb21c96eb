"""What a scenario assumes, in words."""

import json
from collections.abc import Iterable, Iterator

from cultus._base.keys import join_key, overlap, split_key
from cultus._base.numbers import amount, exact_percent, fish
from cultus._base.text import spoken
from cultus._model.layout import costs_of, fished_years, run_years, stocks_of
from cultus._model.management import Programme
from cultus._model.plans import FishingPlan
from cultus._model.rules import Rule
from cultus._model.scenario import Scenario
from cultus._model.stage_actions import Action
from cultus._model.stock import parents_of, stages_of
from cultus._report import stock_facts, words
from cultus._report.words import exact, listing, schedule_in_words
from cultus._run.ranking import required

Facts = Iterator[tuple[str, str]]
_LONGEST_VALUE = 120
_MOST_PAIRS = 6
_OVERRIDDEN = " Hypotheses, below, set all or part of this."


def assumptions(
    scenario: Scenario, strategies: tuple[str, ...], rules: Iterable[Rule]
) -> dict[str, list[tuple[str, str]]]:
    """Facts under their headings. A heading with nothing to say is left out."""
    groups = {
        "Objectives": _objectives(scenario),
        "The fishery": _fishery(scenario),
        "The plans": _rules(scenario, rules),
        "The stock" + f": {scenario.stock}" * bool(scenario.companions): _focal(scenario),
        "Other stocks in the fishery": _companions(scenario),
        "Strategies": _strategies(scenario, strategies),
        "Hypotheses": _hypotheses(scenario),
    }
    return {heading: found for heading, facts in groups.items() if (found := list(facts))}


def _caveat(scenario: Scenario, *keys: str) -> str:
    """The scenario's own value is not the one simulated where a hypothesis sets it."""
    held = (h for u in scenario.uncertainties.values() for h in u.values() if h.belief)
    changed = [split_key(key) for hypothesis in held for key in hypothesis.set]
    overridden = any(overlap(split_key(key), own) for key in keys for own in changed)
    assumed = [
        own
        for own in scenario.assumed or ()
        for key in keys
        if overlap(*map(split_key, (own, key)))
    ]
    label = f" Assumed, and not measured: {listing(assumed)}." if assumed else ""
    return label + _OVERRIDDEN * overridden


def _objectives(scenario: Scenario) -> Facts:
    limits = required(scenario)
    for name in scenario.objectives:
        need = "No probability is required."
        if name in limits:
            objective = scenario.objectives[name]
            whose = "Each stock's" if objective.stocks and not objective.share_of_stocks else "The"
            need = f"{whose} probability must be {words.requirement(limits[name])}."
        meaning = words.capital(words.objective_in_words(scenario, name))
        yield words.capital(spoken(name)), f"{meaning}. {need}"


def _fishery(s: Scenario) -> Facts:
    given = run_years(s)[: len(s.spawners)]
    yield (
        "Years",
        f"Spawners are given for {words.span(given)}. "
        f"The forecast covers {words.span(fished_years(s))}.",
    )
    text = "The fishery takes exactly its target rate."
    if s.harvest_rate_sd:
        points = exact(100 * s.harvest_rate_sd)
        text = (
            f"The rate taken varies about the target, with a standard deviation of {points} "
            "percentage points, or less for targets near 0% or 100%."
        )
    if s.run_size_sigma:
        text += f" The run is known with lognormal error (sigma {exact(s.run_size_sigma)})."
    else:
        text += " The size of the run is known without error."
    if by_group := s.run_size_sigma_by_group:
        sigmas = "; ".join(f"{group} {exact(sigma)}" for group, sigma in by_group.items())
        text += f" These groups have a sigma of their own instead: {sigmas}."
    yield "Control", text + _caveat(s, "harvest_rate_sd", "run_size_sigma")
    yield from _mixed_stocks(s)
    if s.price is not None:
        discount = (
            f"discounted at {exact_percent(s.discount_rate)} a year"
            if s.discount_rate
            else "not discounted"
        )
        text = f"${exact(s.price)} a fish, {discount}. Revenue is before any costs."
        yield "Price", text + _caveat(s, "price", "discount_rate")


def _mixed_stocks(s: Scenario) -> Facts:
    stocks = stocks_of(s).values()
    if s.companions:
        text = f"The rule sees the {words.whose_run(s)} run."
        if s.groups:
            text = " ".join(f"{name}: {listing(own)}." for name, own in s.groups.items())
            text += " Each group has a fishery of its own, whose rule sees the group's total run."
        if all(stock.vulnerability in (None, 1) for stock in stocks):
            text += " Stocks in the same fishery are caught at the same rate."
        yield "Groups" if s.groups else "Mixed stocks", text + _caveat(s, "groups", "rule_sees")
    if sum(bool(stock.en_route_sd) for stock in stocks) > 1:
        correlation = 1 if s.en_route_correlation is None else s.en_route_correlation
        text = f"Yearly losses have a correlation of {exact(correlation)} between stocks."
        yield "En-route loss", text + _caveat(s, "en_route_correlation")
    if own := s.assessment:
        text = (
            f"The manager counts spawners and recruits with lognormal error (sigma "
            f"{exact(own.spawner_sigma)} and {exact(own.recruit_sigma)}), and every "
            f"{words.counted(own.every, 'year')} refits a Ricker curve and its benchmarks. "
        )
        text += (
            f"Each year a brood keeps {exact_percent(own.memory)} of its weight in the fit."
            if own.memory < 1
            else "Every brood on record has the same weight."
        )
        text += " Rules follow those estimates, and objectives are judged on the truth."
        yield "Assessment", text + _caveat(s, "assessment")
    if s.whole_fish:
        text = "Births, ages, catch and deaths are whole fish, by chance, so a stock can die out."
        yield "Whole fish", text + _caveat(s, "whole_fish")


def _focal(s: Scenario) -> Facts:
    yield "Starting spawners", f"{'; '.join(map(exact, s.spawners))}." + _caveat(s, "spawners")
    yield from stock_facts.life_history(s)
    yield "Age at return", f"{stock_facts.ages(s)}." + _caveat(s, "ages", "maturation")
    for title, text, keys in stock_facts.by_age(s):
        yield title, text + _caveat(s, *keys)
    if s.start_smolts:
        yield (
            "Starting smolts",
            f"{'; '.join(map(exact, s.start_smolts))}." + _caveat(s, "start_smolts"),
        )
    for name, stage in stages_of(s).items():
        title = f"{parents_of(s, name).title()} to {name}"
        text = stock_facts.curve(s, name, stage)
        if stage.productivity == 1 and not (stage.productivity_trend or stage.has("drift_sd")):
            text += " Productivity follows this long-term curve, with no trend or lasting change."
        yield title, text + _caveat(s, name, "counts")
    if s.marine_survival:
        yield "Marine survival", stock_facts.marine(s) + _caveat(s, "marine_survival")
    mortality = schedule_in_words(s.pre_spawn_mortality, share=True)
    yield "Pre-spawning mortality", f"{mortality}." + _caveat(s, "pre_spawn_mortality")
    for name, bad in s.bad_years or ():
        if bad:
            what = "mean marine survival" if name == "marine_survival" else "pre-spawning mortality"
            text = f"With probability {exact_percent(bad.probability)} a year, "
            text += f"{what} is {exact_percent(bad.value)}."
            yield "Bad years", text + _caveat(s, f"bad_years.{name}")
    centre = (
        "a mean of 1 (corrected for bias)"
        if s.bias_correction
        else "a median of 1 (not corrected for bias)"
    )
    text = f"Noise about a curve is lognormal, with {centre}."
    if s.companions:
        text += f" Between stocks it {_correlation(s)}."
    yield "Noise", text + _caveat(s, "bias_correction", "correlation")
    if s.hatchery:
        yield "Hatchery", " ".join(stock_facts.hatchery(s, s.stock)) + _caveat(s, "hatchery")
    if predator := s.predator:
        text = (
            f"{fish(predator.unfished_abundance())} aged {predator.first_age} and over "
            "before any removal. Survival in the lake is multiplied by exp(k (reference "
            "\N{MINUS SIGN} predators)), with a reference of "
            + amount(
                predator.unfished_abundance() if predator.reference is None else predator.reference
            )
        )
        known = [
            f"{name} {exact(v)}"
            for name in ("k", "compensation")
            if (v := getattr(predator, name)) is not None
        ]
        yield "Predator", ", ".join([text, *known]) + "." + _caveat(s, "predator")


def _correlation(scenario: Scenario) -> str:
    given = scenario.correlation
    if any(stock.shared_noise or stock.shared_drift for stock in stocks_of(scenario).values()):
        return "is partly shared, as the table of each stock's settings says"
    if not isinstance(given, dict):
        return f"has a correlation of {exact(given)}" if given else "is independent"
    values = [r for row in given.values() for r in row.values()]
    if len(values) > _MOST_PAIRS:
        mean = sum(values) / len(values)
        return f"has correlations of {min(values):.2f} to {max(values):.2f} (mean {mean:.2f})"
    pairs = [f"{exact(r)} for {a} and {b}" for a, row in given.items() for b, r in row.items()]
    return f"has a correlation of {'; '.join(pairs)}" if pairs else "is independent"


def _companions(scenario: Scenario) -> Facts:
    """What all of several stocks have in common is said once."""
    said = {name: stock_facts.sentences_of(scenario, name) for name in scenario.companions}
    common = [own for own in next(iter(said.values()), []) if all(own in s for s in said.values())]
    if common := common * (len(said) > 2):
        yield "Each of them", " ".join(common)
    for name, sentences in said.items():
        text = " ".join(own for own in sentences if own not in common)
        yield name, text + _caveat(scenario, join_key(["companions", name]))


def _rules(scenario: Scenario, rules: Iterable[Rule]) -> Facts:
    """A plan's name says nothing of what it does."""
    for rule in dict.fromkeys(rules):
        if isinstance(rule, FishingPlan) and rule.name:
            text = words.rule_in_words(rule, words.whose_run(scenario))
            yield rule.name, text + _caveat(scenario, "rule") * (rule == scenario.rule)


def _strategies(scenario: Scenario, names: tuple[str, ...]) -> Facts:
    if not scenario.strategies:
        return
    for name in names:
        strategy = scenario.strategies[name]
        parts = _programme(strategy)
        for stock, programme in (strategy.companions or {}).items():
            parts += [f"For {stock}:", *(_programme(programme) or ["no releases."])]
        if fishing := strategy.predator_fishing_mortality:
            parts.append(f"Fishing mortality on the predator: {schedule_in_words(fishing)}.")
        parts += (_stage_action(called, own) for called, own in (strategy.actions or {}).items())
        parts = parts or ["No releases, broodstock or predator removal."]
        if strategy.description:
            parts.insert(0, f"{strategy.description.rstrip('.')}.")
        yield name, " ".join(parts) + _caveat(scenario, join_key(["strategies", name]))
    dated = "Releases are dated by the year of leaving the lake. " * any(
        stock.hatchery for stock in stocks_of(scenario).values()
    )
    costs = {name: cost for name, cost in costs_of(scenario).items() if cost and name in names}
    text = "What a strategy costs to run is not counted."
    if costs:
        each = listing(
            f"${amount(cost)} for {words.strategy(name)}" for name, cost in costs.items()
        )
        text = f"Discounted like revenue, actions cost {each}. The ranking does not count that."
    yield "All strategies", dated + text


def _stage_action(name: str, action: Action) -> str:
    effects = {
        "survival": "survival",
        "low_density": "survival at low density",
        "capacity": "capacity",
    }
    given = (
        f"{what} by {exact(x)}" for key, what in effects.items() if (x := getattr(action, key))
    )
    text = (
        f"{name}: at the {spoken(action.stage)} stage{f' of {action.stock}' * bool(action.stock)}"
    )
    text += f" it multiplies {listing(given)}"
    text += f", from {action.start}" * (action.start is not None)
    text += f", until {action.end}" * (action.end is not None)
    text += f", building up over {action.ramp} years" * (action.ramp > 1)
    text += f", if it works ({exact_percent(action.chance)})" * (action.chance < 1)
    return (
        text + f", with a sigma of {exact(action.effect_sigma)}" * bool(action.effect_sigma) + "."
    )


def _programme(programme: Programme) -> list[str]:
    schedules = {
        "Smolts released a year": programme.smolt_releases,
        "Fry released a year": programme.fry_releases,
        "Most broodstock a year": programme.broodstock,
    }
    parts = [f"{what}: {schedule_in_words(given)}." for what, given in schedules.items() if given]
    if programme.taper_to is not None:
        parts.append(
            f"Releases are cut back once {exact(programme.taper_from or 0)} natural-origin fish "
            f"reach the river, and stop at {exact(programme.taper_to)}."
        )
    return parts


def _hypotheses(scenario: Scenario) -> Facts:
    for name, hypotheses in scenario.uncertainties.items():
        parts = []
        for label, hypothesis in hypotheses.items():
            changes = [f"{key} = {_short(value)}" for key, value in hypothesis.set.items()]
            what = ", ".join(changes) or "as above"
            parts.append(f"“{label}”, with belief {exact_percent(hypothesis.belief)}: {what}.")
        yield words.capital(spoken(name)), " ".join(parts)


def _short(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"
