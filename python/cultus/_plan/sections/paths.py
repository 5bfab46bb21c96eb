"""The stock through time: its record, its two stages, and what follows when a hatchery stops."""

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.numbers import chance, fish, percent
from cultus._base.text import span
from cultus._document.blocks import Block, Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import log_scale, year_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._fit.curve import Curve
from cultus._plan.mixes import ending_in
from cultus._plan.projection import LOST, TARGETS, Projector
from cultus._plan.sections import words as w
from cultus._plan.work import Work
from cultus._run.result import Result
from cultus._stocks.advice import under_rate
from cultus._stocks.benchmarks import LEVEL, quantiles
from cultus._stocks.standard import GENERATIONS

_STYLES = ("blue", "orange thin", "grey thin")


def history_section(work: Work) -> Section:
    sweep, found = work.sweep, work.projector.stock.projected.draws
    choice = sweep.choice(sweep.goal)
    names = list(dict.fromkeys(sweep.mixes[at].name for at in (choice.mix, 0)))
    rate = work.settings.rates[choice.rate]
    result = work.projector.run(sweep.scenario, [rate], names)
    counted = work.projector.stock.assessed.spawners
    pictures = [_paths(work, work.projector, result, rate, counted)]
    pictures += [_stage(work, curve) for curve in found.curves if curve.drift is not None]
    return Section("history", "The stock, past and future", [_today(work), pictures])


def _today(work: Work) -> str:
    found = work.projector.stock.projected.draws
    if not found.model.drifts:
        return ""
    first, share = found.curves[0], found.counts.female_share
    parent = "female" if share < 1 else "adult" if found.plan.seen else "spawner"
    made, usual = np.exp(first.now["log_alpha"]), np.exp(np.median(first.average["log_alpha"]))
    text = (
        f"At the {first.part.years[-1]} brood, and before crowding, each {parent} made "
        f"{w.with_interval(made, w.two_figures)} "
        f"{'natural smolts' if found.plan.seen else 'recruits'}. The average of the record is "
        f"{w.two_figures(usual)}. "
    )
    if seen := found.plan.seen:
        survival = np.exp(found.curves[1].now["log_survival"])
        left = w.with_interval(made * survival * seen.adult_share * share, w.two_figures)
        text += (
            "Survival at sea is "
            f"{w.with_interval(survival, lambda p: w.two_figures(100 * p) + '%')}"
            f". So each {parent} leaves {left}, unfished, and the stock needs 1 to hold its own. "
        )
    return text + "Brackets hold 80% of the draws."


def _fan(result: Result, strategy: str, years: list[int]) -> Floats:
    own = result.trajectories(strategy, quantity="natural_spawners", level=LEVEL)
    own = own.filter(own["year"].is_in(years)).select("^natural_spawners_.*$")
    return own.to_numpy().T.clip(1)


def _paths(
    work: Work, projector: Projector, result: Result, rate: float, counted: dict[int, float]
) -> Picture:
    """The first strategy of the result has its band."""
    fished, step = projector.setting.years, projector.tested.step
    years = [year for year in fished if (year - projector.tested[-1]) % step == 0]
    fans = {name: _fan(result, name, years) for name in result.strategies}
    first, *others = fans.values()
    levels = [work.projector.level_of(target) for target in TARGETS]
    shown = np.hstack([*counted.values(), *levels, first.ravel(), *(fan[0] for fan in others)])
    title = w.natural(work).capitalize()
    chart = Chart(year_scale(min(counted, default=years[0]), years[-1]), log_scale(title, shown))
    if counted:
        chart.line(list(counted), list(counted.values()), "grey hair")
        tips = [f"{year}: {own:,.0f}" for year, own in counted.items()]
        chart.dots(
            list(counted), list(counted.values()), tips, "ink small", "Counted, of every origin"
        )
    chart.band(years, first[1], first[2], "blue")
    for (name, fan), style in zip(fans.items(), _STYLES, strict=False):
        chart.line(years, fan[0], style, name)
    for target, level, style in zip(
        TARGETS, levels, ("red thin dotted", "green thin dashed"), strict=True
    ):
        chart.level(
            level, style, f"{target.capitalize()} target, {work.projector.level_in_words(target)}"
        )
    caption = (
        f"Projected lines are medians, {under_rate(rate)}. The band holds eight futures in ten, "
        "and anything under one fish is drawn as one."
    )
    return chart.picture(caption, f"{title} of {work.projector.stock.name}, by year.")


def _stage(work: Work, curve: Curve) -> Picture:
    part, is_sea = curve.part, curve.part.source == "smolts"
    assert curve.drift is not None
    level, scale = curve.values[part.form.multiplier], 100 if is_sea else 1
    median, lower, upper = scale * np.exp(quantiles(level + curve.drift))
    broods = scale * np.exp(np.median(level + curve.residuals, axis=1))[part.counted]
    title = "Survival at sea, %" if is_sea else "Recruits a spawner before crowding"
    if part.stage == "smolts":
        title = "Natural smolts a parent before crowding"
    years = year_scale(int(part.years[0]), int(part.years[-1]), "Brood year")
    chart = Chart(years, log_scale(title, np.hstack([lower, upper, broods])))
    chart.band(part.years, lower, upper, "blue")
    chart.line(part.years, median, "blue", "Level, with its 80% interval")
    tips = [
        f"{y}: {w.two_figures(own)}"
        for y, own in zip(part.years[part.counted], broods, strict=True)
    ]
    chart.dots(part.years[part.counted], broods, tips, "ink small", "Broods")
    caption = "The level drifts, and single broods scatter about it."
    seen = work.projector.stock.projected.draws.plan.seen
    if seen and seen.ceilings and not is_sea:
        most = [
            smolts / adults * np.exp(np.median(curve.values["beta"]) * adults)
            for adults, smolts in seen.ceilings.values()
        ]
        shown = np.clip(most, chart.y.low, chart.y.high)
        tips = [
            f"{y}: at most {w.two_figures(own)}" for y, own in zip(seen.ceilings, most, strict=True)
        ]
        chart.dots(list(seen.ceilings), shown, tips, "orange open", "With hatchery smolts")
        caption += " A count with hatchery smolts in it is only a ceiling, and the highest are cut."
    return chart.picture(caption, f"{title}, by brood year.")


def hatchery_section(work: Work) -> Section | None:
    """It looks past the plan's end, since a stop takes some generations to show."""
    sweep, plan = work.sweep, work.projector
    if sweep.hatchery_alone is None:
        return None
    place = sweep.choice(sweep.goal).mix
    place = place if sweep.mixes[place].hatchery else sweep.hatchery_alone
    mix, projector = sweep.mixes[place], plan.longer(GENERATIONS * plan.stock.assessed.generation)
    assert mix.hatchery
    last = min(mix.hatchery.level.end or plan.setting.years[-1], plan.setting.years[-1])
    going_on = ending_in(mix, None, projector.setting)
    variants = {
        f"It stops after brood {last}": ending_in(mix, last, projector.setting),
        "It goes on": going_on,
        "It never starts": going_on.without(mix.hatchery.name),
    }
    rate, strategies = work.settings.rates[0], {n: own.strategy() for n, own in variants.items()}
    result = projector.run(projector.scenario(strategies), [rate])
    stopped, on, never = (w.odds(work, own) for own in result.summary()["p_survival"])
    text = (
        "The offspring of hatchery fish that spawn in the wild count as natural, so a stock can "
        f"meet a target while it still depends on the hatchery. With “{mix.name}”"
        f"{', as assumed,' * w.is_assumed(mix)} {under_rate(rate)}, the chance of the survival "
        f"target is {w.odds_of(work, 'survival', place)} in {span(plan.tested)}. By "
        f"{span(projector.tested)} it is {stopped} if the hatchery stops after brood {last}, {on} "
        f"if it goes on, and {never} if it never starts."
    )
    for future in projector.futures[1:]:
        other = projector.run(projector.scenario(strategies, future), [rate]).summary()
        stopped, on, never = (w.odds(work, own) for own in other["p_survival"])
        text += f" {w.FUTURE_NAMES[future].capitalize()}, those are {stopped}, {on} and {never}."
    picture = _paths(work, projector, result, rate, {})
    blocks: list[Block] = [text, [picture], _hatchery_table(work, result, projector.tested)]
    return Section("hatchery", "What happens when the hatchery stops?", blocks)


def _hatchery_table(work: Work, result: Result, tested: range) -> ReportTable:
    header = [Cell(""), *(number_cell(target.capitalize()) for target in TARGETS)]
    header += [number_cell(f"Under {LOST}"), number_cell("pHOS"), number_cell("PNI")]
    is_detailed = "annual_releases" in (table := result.summary())
    header += [number_cell("Released", "a year")] * is_detailed
    rows = []
    for row in table.to_dicts():
        cells = [*(w.odds(work, row[f"p_{target}"]) for target in TARGETS), chance(row["p_lost"])]
        has_one = row["strategy"] != result.strategies[-1]
        cells += [percent(row["phos"]), f"{row['pni']:.2f}" * has_one]
        cells += [fish(row["annual_releases"])] if is_detailed else []
        rows.append(Row([Cell(row["strategy"]), *map(number_cell, cells)]))
    notes = [
        "pHOS is the hatchery fish's share of the spawners. Proportionate natural influence (PNI) "
        "is the natural share of the broodstock, over that share plus pHOS. Below 0.5, the "
        "hatchery shapes the stock more than the wild does. Both are means over the years with "
        "spawners, and include any hatchery fish that are already at sea. Too few parents "
        "cut a release."
    ]
    caption = f"The chances in {span(tested)}, and the hatchery's influence up to then"
    return ReportTable(caption, header, rows, notes, name="hatchery")
