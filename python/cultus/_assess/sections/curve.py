"""The sections on productivity, on the curve, and on how the model did on the stock's past."""

import numpy as np
import polars as pl

from cultus._assess import tables
from cultus._assess.curves import Fitted, Points
from cultus._assess.findings import Findings
from cultus._assess.sections import words as s
from cultus._base.numbers import chance, exact, fish, fish_range
from cultus._base.text import listing
from cultus._document.blocks import Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import linear_scale, log_scale, year_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._fit.windows import FEWEST_BROODS
from cultus._report.words import WHY_A_SECOND_CURVE
from cultus._stocks.advice import under_rate

_RECENT_BROODS = 8
_FUTURES = {"drift": "lets it drift on", "held": "holds it there"}
_POINTS = {
    "s_msy": ("Smsy", "spawners for the greatest sustained catch"),
    "s_gen": ("Sgen", "spawners that rebuild to Smsy in a generation"),
    "u_msy": ("Umsy", "exploitation rate that takes that catch"),
    "msy": ("MSY", "the greatest sustained catch"),
    "s_max": ("Smax", "spawners that make the most recruits"),
    "s_eq": ("Seq", "spawners that just replace themselves"),
}


def productivity_section(found: Findings) -> Section | None:
    if not (fitted := found.fitted):
        return None
    (median, lower, upper), years = fitted.productivity, fitted.years
    each = s.spawners_word(found)[:-1]
    replacement = 1 / found.history.counts.female_share
    shown = [*fitted.own_productivity, *lower, *upper, replacement]
    chart = Chart(
        year_scale(years[0], years[-1], "Brood year"), log_scale(f"Recruits per {each}", shown)
    )
    chart.band(years, lower, upper, "blue")
    chart.line(years, median, "blue", "Productivity, with its 80% interval")
    chart.level(replacement, "red thin dotted", "Replacement")
    tips = [f"{y}: {_ratio(own)}" for y, own in zip(years, fitted.own_productivity, strict=True)]
    chart.dots(years, fitted.own_productivity, tips, "ink small", "Each brood")
    average = float(np.exp(np.log(median).mean()))
    text = f"Productivity is the recruits that each {each} makes when there is no crowding. "
    if fitted.drifts:
        text += (
            f"It was {_ratio(median[-1])} ({_ratio(lower[-1])} to {_ratio(upper[-1])}) for the "
            f"{years[-1]} brood, against {_ratio(average)} on average."
            + f" The projection starts from there, and {_FUTURES[found.settings.future]}."
            * bool(found.outlook)
        )
        if found.curve_benchmarks and (failing_now := found.curve_benchmarks.failing_now) >= 0.05:
            text += f" The chance that it is below replacement is {chance(failing_now)}."
    else:
        text += f"This model holds it constant, at {_ratio(average)}."
    caption = "Each brood is shown as it would have been without crowding."
    picture = chart.picture(caption, "Productivity by brood year.")
    return s.section("productivity", "Productivity through time", [text], pictures=[picture])


def curve_section(found: Findings) -> Section | None:
    if not (fitted := found.fitted):
        return None
    table = _points_table(found, fitted)
    return s.section(
        "curve",
        "The curve and its reference points",
        _second_curve(found),
        pictures=[_curve(found, fitted)],
        tables=[table] * bool(table.rows),
    )


def _second_curve(found: Findings) -> list[str]:
    if not (found.second_curve and found.outlook and (rate := found.outlook.highest)):
        return []
    return [
        f"As a check on the curve's shape: with Hassell's, the median catch {under_rate(rate)} is "
        f"{fish(found.second_curve.catch)}, against "
        f"{fish(found.outlook.at(rate)['catch_median'])}. {WHY_A_SECOND_CURVE}"
    ]


def _curve(found: Findings, fitted: Fitted) -> Picture:
    fish_at, (median, lower, upper) = fitted.spawners, fitted.average.recruits
    across = linear_scale(s.spawners_word(found).capitalize(), fish_at[-1] / 1.04)
    chart = Chart(across, linear_scale("Recruits", max(fitted.offspring.max(), median.max())))
    chart.band(fish_at, lower, upper, "blue")
    name = "At average productivity" if fitted.drifts else "Fitted curve"
    chart.line(fish_at, median, "blue", name)
    if fitted.drifts:
        chart.line(fish_at, fitted.now.recruits[0], "orange dashed", "At the latest productivity")
    if fitted.model != "ricker":
        chart.line(fish_at, fitted.plain.recruits[0], "grey thin", "Plain Ricker")
    if found.second_curve:
        chart.line(fish_at, found.second_curve.recruits, "purple thin dashed", "Hassell")
    chart.line(
        fish_at, fish_at / found.history.counts.female_share, "red thin dotted", "Replacement"
    )
    if s_msy := found.points.get("s_msy"):
        chart.upright(s_msy.median, "ink hair dashed", "Smsy")
    years, x, y = np.array(fitted.years), fitted.parents, fitted.offspring
    recent = years >= years[-_RECENT_BROODS:][0]
    for own, style in ((~recent, "grey open"), (recent, "ink")):
        if own.any():
            tips = [f"{a}: {b:,.0f} made {c:,.0f}" for a, b, c in zip(years, x, y, strict=True)]
            label = f"Broods of {years[own][0]}\N{EN DASH}{years[own][-1]}"
            chart.dots(x[own], y[own], np.array(tips)[own], style, label)
    order = np.argsort(-np.hypot(x / x.max(), y / y.max()) - recent)
    chart.labels(x[order], y[order], [str(year) for year in years[order]])
    caption = (
        f"The {found.settings.curve} curve, with its 80% interval. Points are labelled by brood "
        "year where there is room."
    )
    if found.dominant_year and "larkin" in fitted.model:
        caption += " The curve is the dominant line's, and the plain Ricker's is of all lines."
    if fitted.state_space:
        caption += " They are the fit's estimates of the true spawners and recruits."
    return chart.picture(caption, "Recruits against spawners, with the fitted curve.")


def _points_table(found: Findings, fitted: Fitted) -> ReportTable:
    columns: list[tuple[Cell, Points]] = [
        (number_cell("This assessment", "average productivity" * fitted.drifts), fitted.average)
    ]
    if fitted.drifts:
        columns.append(
            (number_cell("Latest productivity", f"{fitted.years[-1]} brood"), fitted.now)
        )
    if fitted.model != "ricker":
        how = "constant productivity" if fitted.drifts else "independent errors"
        columns.append((number_cell("Plain Ricker", how), fitted.plain))
    notes = [f"Each is a median with its 80% interval, on the {found.settings.curve} curve."]
    # Where many draws have no Smsy, that of the rest would mislead.
    kept = [(name, p) for name, p in columns if p.failing < (0.2 if p is fitted.now else 0.5)]
    notes += [
        f"“{name.text}” is left out, since the chance that the stock cannot replace itself there "
        f"is {chance(points.failing)}."
        for name, points in columns
        if name not in dict(kept)
    ]
    columns = kept
    rows = [
        Row([Cell(*words), *(s.estimated(p.estimates[n], share=n == "u_msy") for _, p in columns)])
        for n, words in _POINTS.items()
        if columns and all(n in p.estimates for _, p in columns)
        if not (n == "s_gen" and found.settings.is_review)
    ]
    if found.points and found.statuses and not found.settings.benchmarks:
        notes.append("The lower benchmark is Sgen, and the upper is 80% of Smsy, or Sgen if more.")
    if (fitted_pair := found.fitted_benchmarks) and (given := found.settings.benchmarks):
        notes.append(
            f"The benchmarks that were given, {exact(*given)}, are used. This curve's are "
            f"{fish_range(*fitted_pair)}."
        )
    if found.below_counts:
        notes.append("Smsy lies far below every fitted escapement, so do not use it as a target.")
    if fitted.other_curve_s_msy:
        other = "mean" if found.settings.curve == "median" else "median"
        notes.append(f"On the {other} curve, Smsy is {fish(fitted.other_curve_s_msy)}.")
    header = [Cell("Reference point"), *(name for name, _ in columns)]
    data, name = tables.reference_points([found]), f"{found.stock} reference points"
    return ReportTable("Reference points", header, rows, notes, data, name)


def hindcast_section(found: Findings) -> Section | None:
    if not (fitted := found.fitted):
        return None
    title = "How this model did on the stock's own past"
    if not fitted.hindcast:
        text = (
            f"There are too few whole broods to test it. A test needs {FEWEST_BROODS} to fit, and "
            f"those of the {fitted.hindcast_years} years after."
        )
        return s.section("hindcast", title, [text])
    origins, scores = list(fitted.hindcast), pl.DataFrame(list(fitted.hindcast.values()))
    observed, median, lower, upper = np.exp(
        scores["observed", "median", "lower", "upper"].to_numpy().T
    )
    chart = Chart(
        year_scale(origins[0] - 2, origins[-1] + 2, "Last brood that the forecast knew"),
        log_scale(f"Recruits per {s.spawners_word(found)[:-1]}", [*observed, *lower, *upper]),
    )
    for at, origin in enumerate(origins):
        label = "Forecast's 80% interval" * (not at)
        chart.line([origin] * 2, [lower[at], upper[at]], "blue thick", label)
    chart.dots(
        origins, median, [f"Forecast {_ratio(own)}" for own in median], "blue open", "Forecast"
    )
    chart.dots(origins, observed, [f"Outcome {_ratio(own)}" for own in observed], "ink", "Outcome")
    below, above, count = (observed < lower).sum(), (observed > upper).sum(), len(origins)
    ratio = float(np.median(scores["recruits_ratio"].to_numpy()))
    misses = [f"{side} it in {n}" for side, n in (("below", below), ("above", above)) if n]
    ends = f"each of {count} past years" if count > 1 else origins[0]
    text = (
        f"The model was fitted to the broods up to {ends}, and forecast the next "
        f"{fitted.hindcast_years} years. The outcome was inside its 80% interval "
        f"{listing([f'in {count - below - above} of {count}', *misses])}. "
        f"It typically forecast {_ratio(ratio)} times the recruits that came."
    )
    caption = (
        f"The geometric mean over the {fitted.hindcast_years} years, given the counted spawners. "
        "The forecasts are few and overlap, so this is a rough check."
    )
    caption += (
        " It uses broods rebuilt from the runs, and takes them as exact." * fitted.state_space
    )
    picture = chart.picture(caption, "Past forecasts of recruits per spawner, and their outcomes.")
    return s.section("hindcast", title, [text], pictures=[picture])


def _ratio(value: float) -> str:
    return fish(value) if value >= 9.95 else f"{value:#.2g}"
