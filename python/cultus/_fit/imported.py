"""Draws from a user's own Stan or JAGS fit, read and checked against the counts."""

import math
import re

import numpy as np
import polars as pl

from cultus._base.arrays import Floats
from cultus._base.errors import InputError, number
from cultus._base.notices import Notice, caution, serious
from cultus._base.text import option, quoted
from cultus._fit.models import Part, Plan
from cultus._fit.noise import Noise
from cultus._fit.priors import range_of
from cultus._tables import read_table
from cultus._tables.sources import Source

_LOG_ALPHA = ("log_alpha", "ln_alpha")
_OF_OTHER_MODELS = {
    "rho": "ricker_ar1",
    "phi": "ricker_ar1",
    "drift_sd": "ricker_drift",
    "beta1": "larkin",
    "depensation": "depensatory_beverton_holt",
}


def read_draws(
    plan: Plan, source: Source, unit: float | None, notices: list[Notice]
) -> list[dict[str, Floats]]:
    """For each part, its parameters in fish."""
    if unit is None:
        raise InputError(
            f"posterior_unit: is needed with your own draws. Set {option('posterior_unit')} to "
            "the fish in one unit of the data that you fitted: 1 for fish, 1000 for thousands."
        )
    unit = number("posterior_unit", unit, 1e-6, 1e9)
    table = read_table(source)
    found = []
    for part in plan.parts:
        values = _values(table, part, unit)
        _check_against_counts(part, values, notices)
        found.append(values)
    used = {name for part in plan.parts for name in part.parameters}
    for name, model in _OF_OTHER_MODELS.items():
        if _bare(name) in map(_bare, table.columns) and name.replace("phi", "rho") not in used:
            notices.append(
                serious(
                    "other_model_drawn",
                    f"The draws' {name} was not used. If it belongs, the model is {model!r}.",
                )
            )
    if len(table) < 100:
        notices.append(
            caution(
                "few_own_draws", f"Only {len(table)} draws were read, so the intervals are rough."
            )
        )
    return found


def _bare(header: str) -> str:
    """Stan, JAGS and R each punctuate names in their own way."""
    return re.sub(r"[\W_]", "", header.casefold())


def _headers(table: pl.DataFrame, part: Part, names: tuple[str, ...]) -> list[str]:
    wanted = [_bare(part.label(name)) for name in names]
    return [header for header in table.columns if _bare(header) in wanted]


def _column(table: pl.DataFrame, part: Part, name: str) -> Floats:
    headers = _headers(table, part, _LOG_ALPHA if name == "log_alpha" else (name,))
    if len(headers) != 1:
        hint = {
            "alpha": " log_alpha will do in its place.",
            "sigma": " It is a standard deviation; from a precision, it is 1 / sqrt(tau).",
        }.get(name, "")
        raise InputError(
            f"posterior: needs one column headed {part.label(name)!r}, and has "
            f"{quoted(headers or table.columns)}.{hint}"
        )
    column = table[headers[0]]
    draws = column.cast(pl.Float64, strict=False).to_numpy()
    low, high = (-1, 1) if name == "rho" else range_of(name)
    if (wrong := np.flatnonzero(~((draws > low) & (draws < high)))).size:
        raise InputError(
            f"posterior: draw {wrong[0] + 1} of {headers[0]!r} is {column[int(wrong[0])]!r}, and "
            f"must be a number between {low:g} and {high:g}. Draws outside that: {wrong.size:,}."
        )
    return draws


def _values(table: pl.DataFrame, part: Part, unit: float) -> dict[str, Floats]:
    """Columns are named as in a summary, or as in a scenario, which is how curves are published."""
    with np.errstate(all="ignore"):
        if _headers(table, part, ("log_capacity",)):
            given = {name: _column(table, part, name) for name in part.parameters}
            given |= part.form.to_scenario(given, 1)
        else:
            given = _as_in_a_scenario(table, part)
        values = given | part.form.from_scenario(given, unit)
    return {name: values[name] for name in part.parameters}


def _as_in_a_scenario(table: pl.DataFrame, part: Part) -> dict[str, Floats]:
    blank = dict.fromkeys(part.parameters, np.ones(1))
    known = part.form.to_scenario(blank, 1)
    # Lags that the stock cannot have are 0, and need no column.
    names = [name for name, one in known.items() if name != "alpha" and one.any()]
    names += part.noise
    given = {name: _column(table, part, name) for name in names}
    if _headers(table, part, _LOG_ALPHA):
        return given | {"alpha": np.exp(_column(table, part, "log_alpha"))}
    return given | {"alpha": _column(table, part, "alpha")}


def _check_against_counts(part: Part, values: dict[str, Floats], notices: list[Notice]) -> None:
    """A curve that was fitted to these counts passes through the middle of them."""
    with np.errstate(all="ignore"):
        noise, residuals = Noise.of(values), part.residuals(values)
        errors = np.median(residuals, axis=1)
        scatter = float(np.median(noise.innovations(part.years, residuals).std(axis=0)))
    rho = float(np.median(values.get("rho", 0)))
    standard_error = float(np.median(values["sigma"])) / (1 - rho) / math.sqrt(len(errors))
    standard_error = math.hypot(standard_error, np.median(noise.drift_sd))
    miss = abs(errors.mean())
    causes = (
        f"Check {option('posterior_unit')}, the model, that alpha is not really log_alpha, and "
        "that the draws are of this stock."
    )
    message = (
        f"the draws do not match the counts: log {part.stage}{part.suffix} lie {miss:.3g} "
        f"{'above' if errors.mean() > 0 else 'below'} the curve on average, where chance allows "
        f"about {2 * standard_error:.2g}. {causes}"
    )
    if not miss <= max(0.3, 4 * standard_error):
        raise InputError(f"posterior: {message}")
    if miss > 2 * standard_error:
        notices.append(serious("draws_do_not_match", message[0].upper() + message[1:]))
    if not 2 / 3 < scatter < 1.5:
        notices.append(
            serious(
                "draws_do_not_match",
                f"The counts scatter {scatter:.2g} times as much as the draws' "
                f"{part.label('sigma')} implies. It must be the standard deviation of one year's "
                f"innovation. {causes}",
            )
        )
