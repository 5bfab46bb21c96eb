"""The focal stock's curves, their parameters and benchmarks, and the predator."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from cultus._base.arrays import Floats
from cultus._base.numbers import fish, percent, rounded
from cultus._base.text import spoken
from cultus._document.blocks import Block
from cultus._document.charts import Chart, Picture
from cultus._document.scales import linear_scale, year_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._model.ages import reference_eggs
from cultus._model.scenario import Scenario, cases_of
from cultus._model.stock import counts_females, parents_of, stages_of
from cultus._report import words
from cultus._report.section import STYLES
from cultus.plots import _states as states

_SHARES = (0.5, 0.1, 0.9)
_RECENT_BROODS = 8
_MEANINGS = {
    "s_msy": "spawners for the greatest sustained catch",
    "s_gen": "spawners that rebuild to Smsy in a generation",
    "u_msy": "exploitation rate of the greatest sustained catch",
    "alpha": "productivity without crowding",
    "beta": "strength of crowding",
    "sigma": "size of the yearly noise",
    "rho": "how much of a year's noise carries over",
    "drift_sd": "size of the drift in productivity",
}


def biology(scenario: Scenario) -> list[Block]:
    cases = cases_of(scenario)
    stages = [own for own in stages_of(scenario) if all(own in stages_of(case) for case in cases)]
    versions = {stage: states.versions_of(scenario, None, stage)[0] for stage in stages}
    pictures = [picture for stage in stages for picture in _curve(scenario, stage, versions[stage])]
    rows = [*_benchmarks(scenario)]
    rows += (row for stage in stages for row in _parameters(scenario, stage, versions[stage]))
    header = [Cell(scenario.stock), number_cell("Median"), number_cell("80% interval")]
    name = "Benchmarks and parameters" if scenario.benchmarks else "Parameters"
    table = ReportTable(f"{name} that the futures draw", header, rows, name=name, kind="narrow")
    return [[*pictures, *_predators(scenario)], *[table] * bool(rows)]


def _curve(scenario: Scenario, stage: str, versions: states.Versions) -> Iterator[Picture]:
    stock = versions[0][0]
    parents, curve = parents_of(stock, stage), stages_of(stock)[stage]
    broods = [(c.brood_year, c.of(parents), c.of(stage)) for c in stock.counts or ()]
    years, x, y = np.array([own for own in sorted(broods) if None not in own]).reshape(-1, 3).T
    # A second stage that is fixed and has no counts is said fully by its equation.
    if parents == "smolts" and not (years.size or states.uncertain_parameters(versions, stage)):
        return
    if stock.eggs and stock.eggs.curve_in == "eggs" and parents == "spawners":
        parents, x = "eggs", x * reference_eggs(stock)
    widest = 1.08 * x.max(initial=0) or states.usual_parents(scenario, None, versions, stage)
    grid, lines = np.linspace(0, widest, 61), states.lines_of(versions, stage)
    curves = [
        states.curve_quantiles(states.parts_of(versions, stage, line), grid, _SHARES)
        for line in range(lines)
    ]
    females = "female " * (parents == "spawners" and counts_females(stock))
    chart = Chart(
        linear_scale(words.capital(females + parents), widest / 1.04),
        linear_scale(stage.title(), max(y.max(initial=0), np.max(curves, axis=(0, 2))[0] * 1.2)),
    )
    drifts = curve.has("last_drift") and curve.last_brood is not None
    middle = f"At the productivity of {curve.last_brood}" if drifts else "Median curve"
    for line, (median, lower, upper) in enumerate(curves):
        style = STYLES[line % len(STYLES)]
        label = f"{scenario.first_year + line} line" if lines > 1 else middle
        chart.line(grid, median, style, label)
        if lines == 1 and (upper > lower).any():
            chart.band(grid, lower, upper, style, "80% interval")
    if drifts and lines == 1:
        parts = states.parts_of(versions, stage, 0)
        for part in parts:
            part.values["last_drift"] = 0 * part.weights
        (usual,) = states.curve_quantiles(parts, grid, (0.5,))
        chart.line(grid, usual, "orange dashed", "At long-term productivity")
    if (parents, stage) == ("spawners", "recruits"):
        chart.line(grid, grid / (stock.female_share or 1), "grey thin dotted", "Replacement")
    if years.size:
        _broods(chart, years.astype(int), x, y)
    caption = f"The {scenario.stock} curve from {parents} to {stage}, without year-to-year noise"
    caption += " or any change in predation." if scenario.predator else "."
    if any(stages_of(version)[stage].curve == "larkin" for version, _ in versions):
        caption += " It is drawn as if the three years before had as many spawners."
    if years.size and parents == "spawners" and any(c.spawner_factor for c in stock.counts or ()):
        caption += " Spawners are as adjusted by the scenario's factors."
    counted = words.counted(years.size, "counted brood")
    yield chart.picture(caption, f"Line chart of {stage} against {parents}, with {counted}.")


def _broods(chart: Chart, years: NDArray[np.int_], x: Floats, y: Floats) -> None:
    recent = years >= years[-_RECENT_BROODS:][0]
    tips = np.array([f"{a}: {b:,.0f} made {c:,.0f}" for a, b, c in zip(years, x, y, strict=True)])
    for own, style in ((~recent, "grey open"), (recent, "ink")):
        if own.any():
            span = words.span(range(years[own][0], years[own][-1] + 1))
            chart.dots(x[own], y[own], tips[own], style, f"Broods of {span}")
    order = np.argsort(-np.hypot(chart.x.at(x), chart.y.at(y)))
    chart.labels(x[order], y[order], [str(year) for year in years[order]])


def _row(name: str, detail: str, values: Floats, say: Callable[[float], str]) -> Row:
    median, lower, upper = map(say, values)
    interval = f"{lower} to {upper}" * (lower != upper)
    return Row([Cell(name, detail), number_cell(median), number_cell(interval)])


def _benchmarks(scenario: Scenario) -> Iterator[Row]:
    for name, draws in (scenario.benchmarks or {}).items():
        say = percent if name.startswith("u_") else fish
        yield _row(words.benchmark(name), _MEANINGS.get(name, ""), np.quantile(draws, _SHARES), say)


def _parameters(scenario: Scenario, stage: str, versions: states.Versions) -> Iterator[Row]:
    parts = states.parts_of(versions, stage, 0)
    where = [f"{stage} curve"] * (len(stages_of(scenario)) > 1)
    where += [f"{scenario.first_year} line"] * (states.lines_of(versions, stage) > 1)
    where += [f"fish in {words.exact(parts[0].stage.unit)}s"] * (parts[0].stage.unit != 1)
    for name in states.uncertain_parameters(versions, stage):
        values, weights = states.marginal(parts, name)
        found = np.quantile(values, _SHARES, weights=weights, method="inverted_cdf")
        detail = "; ".join(filter(None, [_MEANINGS.get(name, ""), *where]))
        yield _row(spoken(name), detail, found, lambda value: f"{rounded(value, 3):,.10g}")


def _predators(scenario: Scenario) -> Iterator[Picture]:
    if not all(case.predator for case in cases_of(scenario)):
        return
    from cultus.plots._predator_paths import paths_of

    if len(paths := paths_of(scenario)) > len(STYLES):
        return
    years = next(iter(paths.values()))["year"]
    most = max(path["abundance"].to_numpy().max() for path in paths.values())
    chart = Chart(year_scale(years[0], years[-1]), linear_scale("Predators", most))
    for (label, path), style in zip(paths.items(), STYLES, strict=False):
        chart.line(path["year"], path["abundance"], style, label)
    yield chart.picture(
        "The predator, under each strategy and hypothesis that changes its path.",
        f"The predator's abundance by year, with {words.counted(len(paths), 'path')}.",
    )
