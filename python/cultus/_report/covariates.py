"""The section on covariates: their effects, their record, and a future that was supposed."""

from collections.abc import Mapping, Sequence

import polars as pl

from cultus._base.numbers import chance, exact, fish, percent
from cultus._base.text import listing
from cultus._document.blocks import Block, Section
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._fit.covariates import WhatIf
from cultus._fit.effects import Record, effects_table
from cultus._report.words import capital
from cultus._stocks.advice import rate_in_words
from cultus._stocks.benchmarks import LEVEL
from cultus._stocks.fitted import FittedStock

_PRIORS = {"usual": "Usual prior", "wide": "Wide prior", "given": "Your prior"}


def effects_of(stocks: Sequence[FittedStock], level: float = 0.95) -> pl.DataFrame:
    fits = (own for own in stocks if own.posterior and own.posterior.counts.covariates)
    return effects_table(((own.draws, own.covariate_record) for own in fits), level)


def covariates_section(effects: pl.DataFrame, comparison: Sequence[Block] = ()) -> Section | None:
    """`effects` has 80% intervals."""
    if effects.is_empty():
        return None
    text = (
        "Benchmarks are for each covariate at its mean over the fitted years. The projection uses "
        "the values that were measured, and draws later ones about that mean, with no trend. On "
        "79 real stocks, neither sea temperature nor pink salmon improved the forecasts, so use "
        "covariates to ask “what if”, and not to forecast."
    )
    title = "Covariates, and what if they change" if comparison else "Covariates"
    return Section("covariates", title, [*comparison, _effects(effects), text])


def _effects(effects: pl.DataFrame) -> ReportTable:
    rows, many = [], effects["stock"].n_unique() > 1
    for row in effects.iter_rows(named=True):
        low, high = _signed(row["change_lower"]), _signed(row["change_upper"])
        record = Record(row["windows"] or 0, row["hindcast_gain"], row["hindcast_gain_if_known"])
        errors = ""
        if record.gain is not None and record.gain_if_known is not None:
            errors = f"error {_signed(-record.gain)}, or {_signed(-record.gain_if_known)} if known"
        name = f"{row['stock']}: " * many + row["covariate"]
        cells = [
            Cell(name, f"on {row['stage']}, at a lag of {row['lag']}"),
            number_cell(f"{row['mean']:,.3g}", f"sd {row['sd']:,.3g}"),
            number_cell(_logs(row["effect"]), f"{_logs(row['lower'])} to {_logs(row['upper'])}"),
            number_cell(_signed(row["change_per_unit"]), f"{low} to {high}"),
            Cell(record.verdict.capitalize() if row["windows"] is not None else "", errors),
        ]
        rows.append(Row(cells))
    header = [Cell("Covariate"), number_cell("Mean"), number_cell("Effect of one sd", "log scale")]
    header += [number_cell("Offspring", "for one unit more"), Cell("In the stock's hindcast")]
    notes = [
        f"Each is a median with its {LEVEL:.0%} interval. The hindcast compares the error (CRPS) "
        "of past forecasts with all the covariates and with none: first as their future was drawn, "
        "and then if it had been known. One stock's forecasts are few, so this is a rough check."
    ]
    return ReportTable("Effects on productivity", header, rows, notes, effects)


def _logs(value: float) -> str:
    return f"{round(value, 2) + 0:.2f}".replace("-", "\N{MINUS SIGN}")


def _signed(share: float) -> str:
    text = percent(share, 0) if abs(share) < 100 else f"{share:.1e} times"
    return "+" * (share > 0) + text


def supposing(what_if: WhatIf) -> str:
    """Completes "If"."""
    parts = [
        f"{name} is {exact(abs(change))} {'lower' if change < 0 else 'higher'} than it would be"
        for name, change in what_if.changes.items()
    ]
    parts += [
        f"{name} follows the path that was given"
        if isinstance(path, Mapping)
        else f"{name} is {exact(path)} every year"
        for name, path in what_if.paths.items()
    ]
    return listing(parts)


def comparison(
    what_if: WhatIf, table: pl.DataFrame, columns: Mapping[str, str], under: str, data: pl.DataFrame
) -> list[Block]:
    """`table` has one action's row for each prior and future, and `under` says which action.

    `columns` gives each figure's name in a sentence.
    """
    by_prior = [own.to_dicts() for own in table.partition_by("prior", maintain_order=True)]

    def figure(row: dict[str, float], column: str) -> str:
        if column == "highest_rate":
            return rate_in_words(row[column])
        return fish(row[column]) if "catch" in column else chance(row[column])

    def changes(default: dict[str, float], supposed: dict[str, float]) -> str:
        parts = []
        for column, name in columns.items():
            new, old = figure(supposed, column), figure(default, column)
            parts.append(
                f"the {name} is " + (f"still {old}" if new == old else f"{new}, not {old}")
            )
        return "; ".join(parts)

    text = f"If {supposing(what_if)}, then {under} {changes(*by_prior[0])}."
    notes = ["Every row has the same median benchmarks, so the targets do not sink with the stock."]
    if len(by_prior) > 1:
        text += f" Under a wide prior on the effect, {changes(*by_prior[1])}."
        notes.append(
            "The usual prior, normal(0, 0.1), understates a strong effect. The wide one, "
            "normal(0, 1), follows the counts, but forecast worse on real stocks."
        )
    rows = [
        Row(
            [
                Cell(_PRIORS[row["prior"]]),
                Cell("Supposed" if row["future"] == "supposed" else "Default"),
                *(number_cell(figure(row, column)) for column in columns),
            ]
        )
        for row in table.to_dicts()
    ]
    header = [Cell("Effect"), Cell("Future"), *(number_cell(capital(n)) for n in columns.values())]
    return [text, ReportTable(f"The two futures, {under}", header, rows, notes, data, "what if")]
