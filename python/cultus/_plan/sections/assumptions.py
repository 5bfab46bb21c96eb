"""How a plan stands beside the assessment of the same stock, and what it assumes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cultus._base.notices import Level, Notice
from cultus._base.numbers import chance, exact, exact_percent, fish_range, percent
from cultus._base.text import listing, span, spans
from cultus._document.blocks import Block, Facts, Notices, Section
from cultus._document.tables import Cell, ReportTable, Row
from cultus._fit.fitting import broods_used
from cultus._plan.interventions import Gain, Releases, Removal
from cultus._plan.mixes import Option
from cultus._plan.projection import TARGETS
from cultus._plan.sections import words as w
from cultus._plan.work import Work
from cultus._stocks.advice import advice_of, under_rate

_ALIKE = 0.02
_STAGES = {
    "smolts": "in fresh water",
    "recruits": "of the recruits",
    "marine_survival": "at sea",
    "en_route": "on the way home",
    "pre_spawn": "before spawning",
}


def assess_section(work: Work) -> Section:
    stock, rate = work.projector.stock.assessed, work.settings.rates[0]
    asked = replace(stock, settings=replace(stock.settings, rates=(rate,)))
    theirs, ours = advice_of(asked).chances[rate], work.sweep.chances("recovery")[0, 0]
    text = (
        f"With the same recovery target and years, {under_rate(rate)} and no intervention, cultus "
        f"assess gives recovery a chance of {chance(theirs)}, and this plan {chance(ours)}. Both "
        "have the same status and benchmarks"
    )
    if benchmarks := stock.benchmarks:
        text += f" ({fish_range(*benchmarks, 3)})"
    reasons = list(_differences(work))
    if not reasons:
        text += ", and the same model."
    else:
        text += (
            ". They agree, though their methods differ."
            if abs(theirs - ours) < _ALIKE
            else ". They differ for these reasons."
        )
    return Section("assess", "Beside the assessment", [text, Facts(reasons)])


def _differences(work: Work) -> Iterator[tuple[str, str]]:
    projector, stock = work.projector, work.projector.stock
    found, usual = stock.projected.draws, stock.assessed.draws
    if seen := found.plan.seen:
        last = int(found.curves[0].part.years[-1])
        text = (
            f"The assessment fits one curve from spawners to recruits, to brood "
            f"{usual.curves[0].part.years[-1]}. The plan fits fresh water and the sea apart, and "
            f"starts from the smolts that have been counted, to brood {last}."
        )
        if usual.model.drifts:
            lake, sea = found.curves
            ours = np.exp(np.median(lake.now["log_alpha"] + sea.now["log_survival"]))
            theirs = np.exp(np.median(usual.curves[0].now["log_alpha"]))
            text += (
                f" It puts today's recruits a spawner, before crowding, at {w.two_figures(ours)}, "
                f"where the assessment has {w.two_figures(theirs)}."
            )
        yield "Two stages", text
        split = [y for y, own in found.counts.parts.get("hatchery_smolts", {}).items() if own]
        if mixed := {*seen.ceilings, *seen.mixed, *split}:
            yield (
                "Hatchery fish",
                (
                    f"The counts of broods {spans(mixed)} include hatchery fish. The "
                    "assessment takes "
                    "them as natural, as if that help went on. The plan sets them apart, "
                    "and adds only "
                    "the releases of a mix."
                ),
            )
        if found.counts.parts.get("jacks"):
            yield (
                "Jacks",
                "The plan counts adults, and the assessment counts jacks as spawners too.",
            )
    if projector.mean == "arithmetic":
        yield (
            "The mean",
            "The plan tests an arithmetic mean, which is above the assessment's geometric one.",
        )
    if stock.assessed.dominant_year and len(projector.tested) > 1:
        yield (
            "The years",
            "The assessment tests the dominant year, and the plan a whole generation.",
        )


def assumptions_section(work: Work, notes: list[Notice]) -> Section:
    blocks: list[Block] = [
        Facts(list(_assumptions(work))),
        *([_interventions(work)] if work.options else []),
    ]
    notices = Notices([own for own in notes if own.level is Level.note])
    return Section("assumptions", "Assumptions", [*blocks, notices])


def _assumptions(work: Work) -> Iterator[tuple[str, str]]:
    projector, stock = work.projector, work.projector.stock
    found, tested, years = stock.projected.draws, projector.tested, projector.setting.years
    names = ("lower benchmark", "upper benchmark")
    if stock.assessed.past_targets:
        names = ("lower quartile of past spawners", "median of past spawners")
    given = (projector.survival_target, work.settings.target)
    said = [
        f"{target} is {projector.level_in_words(target)}, {'as given' if own else f'the {name}'}"
        for target, own, name in zip(TARGETS, given, names, strict=True)
    ]
    what = f"the {projector.mean or 'geometric'} mean of {w.natural(work)} over {span(tested)}"
    if len(tested) == 1:
        which = "the dominant year " * bool(stock.assessed.dominant_year)
        what = f"the {w.natural(work)} of {which}{tested[0]}"
    yield (
        "Targets",
        (
            f"{'; '.join(said).capitalize()}. They test {what}. Natural spawners were born in "
            "the wild, "
            "whatever their parents' origin."
        ),
    )
    text = f"{found.plan.model}, fitted on {broods_used(found)}."
    if seen := found.plan.seen:
        text += (
            f" Natural smolts were counted for {len(seen.lake)} of those broods. Deaths before "
            "spawning are part of the first stage."
        )
        if seen.adult_share < 1:
            text += (
                f" Jacks are {percent(1 - seen.adult_share)} of the recruits, and are left out "
                "of the projected run."
            )
    yield "Model", text
    yield (
        "Fishing",
        (
            f"Each rate is held from {years[0]} to {years[-1]}, and a year's actual rate "
            "misses it with "
            f"a standard deviation of {work.settings.harvest_rate_sd:g}, which is assumed."
        ),
    )
    text = f"It starts from the counts up to {years[0] - 1}. There is no extra risk at low numbers."
    lost = work.settings.en_route_mortality
    text += f" Of the fish that escape, {exact_percent(lost) if lost else 'none'} die on the way."
    if seen and (seen.ceilings or any(found.counts.parts.get("hatchery_smolts", {}).values())):
        unknown = range(max(found.counts.fish["smolts"]) + 1, years[0])
        if unknown:
            text += (
                f" Any releases of broods {spans(unknown)} are not in the table, and are taken "
                "as none."
            )
    yield "Projection", text
    if stages := work.projector.interventions.stages:
        shares = listing(f"{exact_percent(own.crowding or 0)} on {own.name}" for own in stages)
        yield "Named stages", f"Assumed: the fitted curve's crowding falls {shares}."
    if limit := work.settings.egg_limit:
        yield "Egg limit", limit.in_words
    if keys := work.sweep.scenario.hatchery:
        shown = {"relative_survival": 1} if stock.has_smolts else {}
        shown |= keys.model_dump(
            exclude_none=True, exclude={"pnob"} if keys.needs_parents else set()
        )
        text = "; ".join(
            f"{key} = {value}" for key, value in shown.items() if not isinstance(value, dict)
        )
        loss = (
            "Fitness falls with breeding in the hatchery."
            if keys.fitness
            else "No fitness is lost."
        )
        yield "Hatchery fish", f"Assumed: {text}. {loss}"


def _interventions(work: Work) -> ReportTable:
    header = [Cell(name) for name in ("Intervention", "Effect", "Years", "Cost", "Source")]
    rows, years = [], work.projector.setting.years
    for option in (own for each in work.options.values() for own in each):
        level = option.level
        costs = [f"{w.dollars(level.cost)} at the start"] * bool(level.cost)
        costs += [f"{w.dollars(level.annual_cost)} a year"] * bool(level.annual_cost)
        when = range(level.start or years[0], min(level.end or years[-1], years[-1]) + 1)
        cells = [option.label, _effect(option), span(when), listing(costs or ["none given"])]
        rows.append(Row(list(map(Cell, [*cells, level.source or "Assumption"]))))
    return ReportTable("The interventions", header, rows, kind="compact")


def _effect(option: Option) -> str:
    level, text = option.level, ""
    if isinstance(level, Releases):
        young = [f"{exact(n)} {name}" for name in ("smolts", "fry") if (n := getattr(level, name))]
        text = f"Releases {listing(young)} from each brood."
    elif isinstance(level, Removal):
        text = (
            f"Removes from {exact(level.predators)} predators at F = {level.fishing_mortality:g}, "
            f"with k = {level.k:g} and a compensation of {level.compensation:g}. Survival "
            "builds to "
            f"{w.gain_of(option):.2f} times today's."
        )
    elif isinstance(level, Gain):
        names = {
            "survival": "survival",
            "low_density": "survival at low density",
            "capacity": "capacity",
        }
        parts = [
            f"{name} by {own:g}" for key, name in names.items() if (own := getattr(level, key))
        ]
        text = (
            f"Multiplies {listing(parts)} {_STAGES.get(level.stage, f'at the {level.stage} stage')}"
        )
        text += f", in full after {level.ramp} years." if level.ramp > 1 else "."
    if level.chance < 1:
        text += f" It works with a chance of {exact_percent(level.chance)}."
    if level.effect_sigma:
        low, high = np.exp(1.2816 * level.effect_sigma * np.array([-1, 1]))
        whose = "Their survival" if isinstance(level, Releases) else "The multiple"
        text += f" {whose} is {low:.2f} to {high:.2f} times the usual in eight futures in ten."
    return text
