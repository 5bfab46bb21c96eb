"""Puts the sections of a scenario's report in order."""

from collections.abc import Sequence

from cultus._base import limits
from cultus._base.notices import Level
from cultus._base.numbers import exact_percent
from cultus._document.blocks import Block, Document, Facts, Notices, Section
from cultus._engine import VERSION
from cultus._model.layout import fished_years, stocks_of
from cultus._model.rule_keys import all_keys
from cultus._report import words
from cultus._report.answer import answer
from cultus._report.assumptions import assumptions
from cultus._report.biology import biology
from cultus._report.cautions import by_stock, cautions
from cultus._report.choices import choices_section
from cultus._report.hatchery import hatchery_section
from cultus._report.history import forecast_section, history_section
from cultus._report.hypotheses import hypotheses_section
from cultus._report.life_history import by_age_tables, catch_section, egg_section
from cultus._report.stock_facts import own_settings
from cultus._report.stocks import stocks_section
from cultus._report.study import Study
from cultus._run.workers import AVAILABLE

_FEW_STOCKS = 2


def document_of(study: Study, also: str = "", more: Sequence[Section] = ()) -> Document:
    """`also` is a further sentence for the answer, and `more` are sections to follow it."""
    scenario, futures = study.scenario, words.counted(study.result.trial_count, "simulated future")
    tested, stocks = len(study.standing.tested), stocks_of(scenario)
    makers = [stocks_section, choices_section][:: 1 if tested > 1 else -1]
    makers += [catch_section, egg_section, hatchery_section]
    makers += [history_section, hypotheses_section, forecast_section]
    who = f"{len(stocks)} stocks" if tested > 1 else scenario.stock
    # The notices of a few stocks can be read in full. Those of many have a section of their own.
    notices, links, last = cautions(study), {}, []
    if len(stocks) > _FEW_STOCKS:
        links = dict.fromkeys(stocks, "stock-warnings")
        lesser = [own for own in notices if own.stock and own.level > Level.serious]
        if in_full := by_stock(notices):
            blocks: list[Block] = [Notices(lesser, links), Facts(in_full, "Warnings, by stock")]
            last = [Section("stock-warnings", "Other warnings", blocks)]
        notices = [own for own in notices if own not in lesser]
    sections = [
        answer(study, Notices(notices, links), also),
        *more,
        *(section for make in makers if (section := make(study))),
        *last,
        _assumptions(study),
        Section("record", "How this was made", [Facts(_record(study))]),
    ]
    title = scenario.name or ("A mixed-stock fishery" if tested > 1 else who)
    return Document(title, f"{who}, {words.span(fished_years(scenario))}, from {futures}", sections)


def _assumptions(study: Study) -> Section:
    scenario, rules = study.scenario, [study.actions[row][1] for row in study.listed]
    groups = assumptions(scenario, study.actions.strategies, rules)
    blocks: list[Block] = [Facts(facts, heading) for heading, facts in groups.items()]
    blocks += own_settings(scenario)
    blocks += by_age_tables(study)
    blocks += biology(scenario) if len(study.standing.tested) < 2 else []
    return Section("assumptions", "Assumptions", blocks)


def _record(study: Study) -> list[tuple[str, str]]:
    result = study.result
    trials, actions = f"{result.trial_count:,}", len(study.actions)
    trials += f" for each of {actions:,} actions" * (actions > 1)
    if (sample := study.sample).trials < result.trial_count:
        trials += f"; {sample.trials:,} for the spread of catch"
        trials += " and for each stock's share of it" * bool(study.scenario.companions)
    if sample.traced_trials < result.trial_count:
        trials += f"; {sample.traced_trials:,} for the projections by year"
    version = f"Cultus {result.version} on {result.instruction_set}"
    if result.version != VERSION or result.instruction_set not in AVAILABLE:
        version += (
            f". The bands, the differences and the run with no fishing were made again by Cultus "
            f"{VERSION} on another machine or version, and may not agree with it exactly."
        )
    facts = [("Trials", trials), ("Seed", str(result.seed)), ("Version", version)]
    if study.search:
        bounds = ", ".join(_bounds(name, *ends) for name, ends in study.search.bounds.items())
        chose = (result.seed - 1) % (limits.SEED + 1)
        facts.append(("Search", f"On seed {chose}, within {bounds}"))
    return facts


def _bounds(name: str, low: float, high: float) -> str:
    key = all_keys().get(name.rpartition(".")[2])
    is_share = key is not None and key.unit == "proportion"
    ends = dict.fromkeys(map(exact_percent if is_share else words.exact, (low, high)))
    return f"{name} {' to '.join(ends)}"
