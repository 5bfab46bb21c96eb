"""`scenario_from_fits`: fitted stocks as a scenario, with a record of what was assumed."""

import logging
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.stats import kendalltau

from cultus._errors import InputError, warn
from cultus._files import PathLike, replacing
from cultus._fit.correlation import correlations
from cultus._fit.fitting import broods_used
from cultus._fit.management import FISHED_YEARS, management
from cultus._fit.result import Fit, Fitted
from cultus._fit.start import Ages, Start, start_of
from cultus._scenario.keys import join_key
from cultus._scenario.scenario import Scenario
from cultus._text import is_plain

_log = logging.getLogger("cultus")
KEPT_DRAWS = 1_000
_RECENT_BROODS = 8


def scenario_from_fits(
    focal: Fit,
    companions: Iterable[Fit] = (),
    *,
    ages: Ages | None = None,
    price: float | None = None,
    correlation: float | None = None,
    path: PathLike | None = None,
) -> Scenario:
    """A scenario that starts where the counts end, with a rule and objectives from the benchmarks.

    Args:
        focal: The stock that drives the rule and the objectives.
        companions: Stocks that are caught in the same fishery.
        ages: The share that returns at each total age, as in `{4: 0.9, 5: 0.1}` for the focal
            stock, or `{"Weaver": {4: 0.9, 5: 0.1}}` by stock. By default, from the table.
        price: Dollars a fish. Without it, rules are ranked by catch.
        correlation: Of the noise of every pair of stocks. By default, each pair's is estimated.
        path: Also write the scenario here, headed by comments on what was assumed.
    """
    fits = [focal, *(companions if isinstance(companions, Iterable) else [companions])]
    if not all(isinstance(each, Fit) for each in fits):
        raise InputError("focal: must be one result of cultus.fit, and companions a list of them.")
    start = start_of([(each._counts, each.model) for each in fits], ages)
    given = len(start.spawners[focal.stock])
    last_given = start.first_year + given - 1
    facts = [
        f"Spawners are given for {start.first_year}-{last_given}, and fishing runs from "
        f"{last_given + 1} to {last_given + FISHED_YEARS}. The recruits of the given years are "
        "drawn from the curve, even where they were counted.",
        *start.facts,
        "The noise has a median of 1, as in the fit. pre_spawn_mortality is 0, since a curve "
        "fitted to counted spawners already includes it. The rule knows the run, and takes its "
        "target rate, without error.",
    ]
    doubts = [*start.doubts, *(doubt for each in fits for doubt in _recent_change(each, focal))]
    keys = {
        "stock": focal.stock,
        "first_year": start.first_year,
        "years": given + FISHED_YEARS,
        "price": price,
        **_stock(focal, start),
        **management(focal, start.ages[focal.stock], last_given, facts, doubts),
        "companions": {each.stock: _stock(each, start) for each in fits[1:]},
    }
    if correlation is not None:
        keys["correlation"] = correlation
    elif len(fits) > 1:
        keys["correlation"] = correlations(fits, doubts)
        facts.append("The correlation between stocks is that of their residuals.")
    earlier = [f"{each.stock}: {doubt}" for each in fits for doubt in each._doubts]
    scenario = Scenario(**keys, cautions=list(map(_one_line, earlier + doubts)) or None)
    for fact in facts:
        _log.info("%s", fact)
    for doubt in doubts:
        warn(doubt)
    if path is not None:
        _write(scenario, path, [*map(_origin, fits), *facts])
    return scenario


def _stock(result: Fit, start: Start) -> dict[str, Any]:
    fish, ages = result._counts.fish, start.ages[result.stock]
    keys: dict[str, Any] = {
        "spawners": start.spawners[result.stock],
        "ages": {str(age): share for age, share in ages.items()},
        "counts": [
            {"brood_year": year} | {name: own[year] for name, own in fish.items() if year in own}
            for year in sorted(set().union(*fish.values()))
        ],
    }
    if "smolts" in result._stages:
        # This only times a hatchery or a predator that is added later.
        keys["smolt_age"] = min(result._counts.smolt_shift or 2, min(ages) - 1)
    return keys | {name: _stage(result._stage(name), start.first_year) for name in result._stages}


def _stage(lines: list[Fitted], first_year: int) -> dict[str, Any]:
    # A scenario's first cycle line is that of its first year.
    lines = sorted(lines, key=lambda line: (line[0].years[0] - first_year) % len(lines))
    columns: dict[str, list[list[float]]] = {}
    for part, values in lines:
        size = values["sigma"].size
        kept = np.linspace(0, size, min(size, KEPT_DRAWS), endpoint=False).astype(int)
        thinned = {name: draws.ravel()[kept] for name, draws in values.items()}
        noise = {name: thinned[name] for name in ("sigma", "rho") if name in thinned}
        for name, draws in (part.form.to_scenario(thinned, _unit(lines)) | noise).items():
            columns.setdefault(name, []).append([float(f"{draw:.6g}") for draw in draws])
    return {
        "curve": lines[0][0].form.curve,
        "unit": _unit(lines),
        "draws": {name: rows if len(lines) > 1 else rows[0] for name, rows in columns.items()},
    }


def _unit(lines: list[Fitted]) -> float:
    """Fish, but for depensation: its powers of a large count would pass a scenario's bounds."""
    part, values = lines[0]
    if "depensation" not in values:
        return 1.0
    return float(10 ** np.round(np.log10(part.parents.mean())))


def _recent_change(result: Fit, focal: Fit) -> list[str]:
    """The projection returns to the long-term curve at once, which recent broods may belie."""
    owner = [] if result is focal else ["companions", result.stock]
    doubts = []
    for stage in result._stages:
        residuals = result.residuals().filter(stage=stage)
        recent = residuals.tail(_RECENT_BROODS)
        ratio = float(np.exp(recent["residual"].to_numpy().mean()))
        # A smaller gap is enough where it ends a steady drift.
        drifts = kendalltau(residuals["brood_year"], residuals["residual"]).pvalue < 0.05
        most = 1.25 if drifts else 1.5
        if not 1 / most < ratio < most:
            years, key = recent["brood_year"], join_key([*owner, stage, "productivity"])
            doubts.append(
                f"{result.stock}: the last {len(years)} broods ({years[0]}-{years[-1]}) made "
                f"{ratio:.2g} times the {stage} that the curve predicts. The scenario assumes a "
                f"return to the curve, so may be too {'hopeful' if ratio < 1 else 'gloomy'}. To "
                f"see what follows if the change lasts, set {key}={ratio:.2g}."
            )
    return doubts


def _origin(result: Fit) -> str:
    how = f"fitted with seed {result.seed}" if result._sampled else "the user's own draws, checked"
    sentences = [f"{result.stock}: {result.model}, {how} on {broods_used(result)}."]
    if result._counts.smolt_shift and result._counts.has_smolts:
        sentences.append(f"Smolts were moved back {result._counts.smolt_shift} years.")
    if result.priors:
        sentences.append(f"Priors: {'; '.join(map(' = '.join, result.priors.items()))}.")
    return " ".join(sentences)


def _one_line(text: str) -> str:
    """A line break in a stock's name must not end a comment."""
    return "".join(char if is_plain(char) else " " for char in text)


def _write(scenario: Scenario, path: PathLike, notes: list[str]) -> None:
    lines = []
    for note in notes:
        lines += textwrap.wrap(_one_line(note), 100, initial_indent="# ", subsequent_indent="#   ")
    with replacing(path) as scratch:
        scenario.save(scratch)
        body = scratch.read_text(encoding="utf-8")
        scratch.write_text("\n".join([*lines, "", body]), encoding="utf-8")
