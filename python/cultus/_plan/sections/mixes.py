"""The mixes of interventions: the cheapest, cost against probability, and what each part adds."""

import numpy as np

from cultus._base.numbers import exact_percent, points, tick
from cultus._document.blocks import Block, Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import linear_scale, share_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._plan.mixes import Mix
from cultus._plan.projection import TARGETS
from cultus._plan.sections import words as w
from cultus._plan.work import Work
from cultus._stocks.advice import under_rate

_MOST_ROWS = 12
_MOST_DOTS = 500


def mixes_section(work: Work) -> Section | None:
    if not work.options:
        return None
    sweep, years = work.sweep, work.projector.setting.years
    discount = work.projector.interventions.discount_rate
    text = (
        f"{len(sweep.mixes):,} mixes were tried at each rate, all on the same simulated futures. A "
        f"cost is the total from {years[0]} to {years[-1]}, "
        + (f"discounted at {exact_percent(discount)} a year." if discount else "not discounted.")
        + " It does not include the catch that is given up."
    )
    pictures = [_cost_chart(work, target) for target in TARGETS] * bool(sweep.costs.any())
    blocks: list[Block] = [text, _cheapest(work), pictures, _frontier(work), _additions(work)]
    return Section("mixes", "Which mix, and at what cost?", blocks)


def _cheapest(work: Work) -> ReportTable:
    sweep, header, rows = work.sweep, [Cell("Rate")], []
    for target in TARGETS:
        header += [Cell(f"For {target}"), number_cell("Cost"), number_cell("Chance")]
    for at, rate in enumerate(work.settings.rates):
        cells = [Cell(exact_percent(rate))]
        for target in TARGETS:
            if (mix := sweep.cheapest(target, at)) is None:
                best = w.odds(work, sweep.chances(target)[at].max())
                cells += [Cell("No mix"), Cell(""), Cell(best, "at best", "number missed")]
            else:
                cells += [
                    Cell(sweep.mixes[mix].name, w.basis(sweep.mixes[mix])),
                    number_cell(w.dollars(sweep.costs[mix])),
                    Cell(w.odds_of(work, target, mix, at), kind="number met"),
                ]
        rows.append(Row(cells))
    caption = f"The cheapest mix that gives {w.required(work)}"
    rest = "every mix at every rate"
    return ReportTable(caption, header, rows, [], sweep.table, "mixes", kind="compact", rest=rest)


def _cost_chart(work: Work, target: str) -> Picture:
    sweep, chances = work.sweep, work.sweep.chances(target)[0]
    is_assumed = any(map(w.is_assumed, sweep.mixes))
    title = "Assumed cost" if is_assumed else "Cost"
    across = linear_scale(title, sweep.costs.max(), lambda cost: f"${tick(cost)}")
    chart = Chart(across, share_scale(f"Chance of {target}"))
    chart.level(work.settings.probability, "ink hair")
    frontier = sweep.frontier(target)
    rest = sorted({*range(len(chances))} - {*frontier})
    chart.line(sweep.costs[frontier], chances[frontier], "blue thin")
    for own, style, label in (
        (rest[:: len(rest) // _MOST_DOTS + 1], "grey small", "Other mixes"),
        (frontier, "blue", "Best for its cost"),
    ):
        tips = [f"{sweep.mixes[at].name}: {w.odds_of(work, target, at)}" for at in own]
        chart.dots(sweep.costs[own], chances[own], tips, style, label * bool(own))
    under = under_rate(work.settings.rates[0])
    caption = f"Each dot is a mix, {under}. The level line is the required probability."
    return chart.picture(caption, f"The chance of {target} against the cost of each mix.")


def _frontier(work: Work) -> ReportTable:
    sweep, other = work.sweep, work.other_sweep
    frontier, chosen = sweep.frontier(sweep.goal), sweep.choice(sweep.goal).mix
    spread = np.linspace(0, len(frontier) - 1, _MOST_ROWS).round().astype(int)
    shown = sorted({chosen, *(frontier[at] for at in spread)}, key=lambda at: (sweep.costs[at], at))
    columns = [(target, sweep, "") for target in TARGETS]
    if other:
        columns += [(own, other, w.FUTURE_NAMES[work.settings.other_future]) for own in TARGETS]
    header = [Cell("Mix"), number_cell("Cost")]
    header += [number_cell(target.capitalize(), detail) for target, _, detail in columns]
    rows = []
    for at in shown:
        cells = [Cell(sweep.mixes[at].name), number_cell(w.dollars(sweep.costs[at]))]
        cells += [number_cell(w.odds_of(work, target, at, 0, own)) for target, own, _ in columns]
        pni = sweep.column("pni")[0, at]
        rows.append(
            Row(
                [*cells, number_cell("" if np.isnan(pni) else f"{pni:.2f}")],
                "leader" * (at == chosen),
            )
        )
    notes = [
        f"No cheaper mix gives a better chance of {sweep.goal}. The shaded one is the answer's."
    ]
    notes += ["Effects and costs are assumed."] * any(w.is_assumed(sweep.mixes[at]) for at in shown)
    caption = f"The best mixes for their cost, {under_rate(work.settings.rates[0])}"
    return ReportTable(caption, [*header, number_cell("PNI")], rows, notes).without_constant([""])


def _additions(work: Work) -> ReportTable:
    sweep, rows = work.sweep, []
    chosen = sweep.mixes[sweep.choice(sweep.goal).mix]
    header = [Cell("Intervention"), number_cell("Cost")]
    header += [
        number_cell(t.capitalize(), how) for how in ("alone", "with the rest") for t in TARGETS
    ]
    for name, options in work.options.items():
        rest = chosen.without(name)
        if options[0].is_hatchery and rest.hatchery:
            rest = rest.without(rest.hatchery.name)
        for option in options:
            alone = Mix((option,))
            cells = [Cell(option.label, w.basis(alone))]
            cells.append(number_cell(w.dollars(sweep.costs[sweep.place_of(alone)])))
            for base in (Mix(), rest):
                pair = [sweep.place_of(own) for own in (base, Mix((*base.options, option)))]
                rises = (np.diff(sweep.chances(target)[0, pair]).item() for target in TARGETS)
                cells += (number_cell("+" * (rise >= 0.005) + points(rise)) for rise in rises)
            rows.append(Row(cells))
    notes = [
        f"Each is the change in a target's chance, {under_rate(work.settings.rates[0])}. “Alone” "
        f"is over no intervention, and “with the rest” is over the other parts of “{chosen.name}”."
    ]
    return ReportTable("What each intervention adds", header, rows, notes)
