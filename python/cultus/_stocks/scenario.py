"""`build_scenario`: fitted stocks as a scenario, with a record of what was assumed."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cultus._base import defaults
from cultus._base.arrays import Floats, median_of
from cultus._base.errors import InputError
from cultus._base.files import PathLike, replacing
from cultus._base.notices import Notice, in_order
from cultus._base.numbers import rounded
from cultus._base.text import is_plain
from cultus._fit.covariates import WhatIf
from cultus._fit.curve import Curve
from cultus._fit.fitting import broods_used
from cultus._fit.noise import State
from cultus._fit.posterior import Posterior
from cultus._model.objectives import CYCLE, GENERATION, last_generation
from cultus._model.scenario import Scenario
from cultus._stocks import paired, siblings
from cultus._stocks.benchmarks import points_by_draw
from cultus._stocks.concerns import about_projection
from cultus._stocks.correlation import correlations
from cultus._stocks.covariates import scenario_keys, series_of
from cultus._stocks.fitted import FittedStock
from cultus._stocks.paired import KEPT_DRAWS as KEPT_DRAWS
from cultus._stocks.regions import is_tied_by_region, tie_keys
from cultus._stocks.stages import from_the_present, parents_in
from cultus._stocks.standard import UPPER_SHARE
from cultus._stocks.start import Start, counted_recruits, start_of

_MOST_STOCKS = 0.8
_FEWEST_FOR_A_SHARE = 5
# Real broods pass three times their stock's earlier record 0.7% of the time.
_TIMES_THE_RECORD = 3
_CAPACITIES = {"capacity", "beta", "half_saturation", "log_capacity"}


@dataclass(frozen=True)
class Draft:
    """A scenario's stocks and objectives, to which its maker adds the fishery."""

    stocks: list[FittedStock]
    start: Start
    keys: dict[str, Any]
    facts: list[str]
    notices: list[Notice]

    @property
    def fits(self) -> list[Posterior]:
        return [stock.draws for stock in self.stocks]

    def keys_of(self, stock: str) -> dict[str, Any]:
        found: dict[str, Any] = self.keys["companions"].get(stock, self.keys)
        return found

    def finished(self, path: PathLike | None = None) -> Scenario:
        cautions = [
            {key: _one_line(text) for key, text in notice.to_dict().items()}
            for notice in in_order(self.notices)
        ]
        scenario = Scenario(**self.keys, cautions=cautions or None)
        if path is not None:
            _write(scenario, path, [*map(_origin, self.fits), *self.facts])
        return scenario


def build_scenario(stocks: Sequence[FittedStock], correlation: float | None = None) -> Draft:
    """The one way from fitted stocks to a scenario. The focal stock comes first."""
    fits, settings, focal = [own.draws for own in stocks], stocks[0].settings, stocks[0].stock
    ages = {own.stock: own.settings.ages for own in stocks if own.settings.ages}
    counts = [(parents_in(fit.counts, fit.plan.model), fit.plan.model) for fit in fits]
    start = start_of(counts, ages or None)
    ends = {own.stock: _last_year(own, start, focal) for own in stocks}
    by_stock = {own.stock: _stock(own, start, len(stocks) > 1) for own in stocks}
    keys = {
        "stock": focal,
        "first_year": start.first_year,
        "years": max(ends.values()) - start.first_year + 1,
        "harvest_rate_sd": settings.harvest_rate_sd,
        "rule": {"rate": 0},
        **by_stock.pop(focal),
        "companions": by_stock,
        **({} if correlation is None else {"correlation": correlation}),
    }
    notices = [notice for own in stocks for notice in own.notices] + start.notices
    notices += [n for own in stocks for n in about_projection(own, own is stocks[0])]
    draft = Draft(list(stocks), start, keys, _facts(stocks, start, max(ends.values())), notices)
    if any("start_draws" in draft.keys_of(own.stock) for own in stocks if not own.draws.states):
        draft.facts.append(siblings.FACT)
    if len(stocks) == 1:
        years = last_generation(ends[focal], stocks[0].generation, stocks[0].dominant_year)
        tested = {"window": len(years), "to_year": years[-1]}
        keys["objectives"] = settings.objectives(settings.target or "upper", tested)
        return draft
    _make_every_stock_count(draft, ends)
    _name_series(draft)
    if correlation is None:
        _tie_together(draft)
    return draft


def _last_year(stock: FittedStock, start: Start, focal: str) -> int:
    """The end of its horizon. If its counts end long before the fishery opens, that is put off."""
    years = stock.settings.horizon(stock.generation)
    if years < (least := CYCLE if stock.dominant_year else stock.generation):
        raise InputError(f"years: a projection must cover a generation. Give at least {least}.")
    opens, own = start.last_given(focal), start.last_given(stock.stock)
    last = max(own + years, opens + max(years - least, least))
    is_empty = stock.stock in start.return_years and last % 2 != stock.draws.counts.parity
    return last - is_empty


def _make_every_stock_count(draft: Draft, ends: dict[str, int]) -> None:
    has_targets = any(stock.settings.target for stock in draft.stocks)
    for stock in draft.stocks:
        own = draft.keys_of(stock.stock)
        own |= {"generation": stock.generation, "dominant_year": stock.dominant_year}
        own["last_year"] = ends[stock.stock] if ends[stock.stock] < max(ends.values()) else None
        if has_targets:
            own["benchmarks"]["target"] = stock.settings.target or own["benchmarks"]["upper"]
    tested = {"stocks": "all", "window": GENERATION}
    found = draft.stocks[0].settings.objectives("target" if has_targets else "upper", tested)
    if len(draft.stocks) >= _FEWEST_FOR_A_SHARE:
        found["most_safe"] = found["recovery"] | {"above": "lower", "share_of_stocks": _MOST_STOCKS}
    draft.keys["objectives"] = found


def _facts(stocks: Sequence[FittedStock], start: Start, last: int) -> list[str]:
    last_given, settings = start.last_given(stocks[0].stock), stocks[0].settings
    facts = [
        f"Spawners are given for {start.first_year}-{last_given}, and fishing runs from "
        f"{last_given + 1} to {last}. Recruits that were counted stay as counted, and the rest "
        "are drawn from the curve.",
        *start.facts,
        "The noise has a median of 1, as in the fit. pre_spawn_mortality is 0, since a curve "
        "fitted to counted spawners already includes it.",
        f"No brood may pass its curve's ceiling, which is {_TIMES_THE_RECORD} times the record "
        "unless a prior on capacity has raised it.",
    ]
    facts += [
        f"{own.stock}: each trial starts from its own posterior draw of the true spawners and "
        "recruits, in start_draws. The other counts here are medians of those."
        for own in stocks
        if own.draws.states
    ]
    if settings.future == "held":
        facts.append("Productivity is held at that of the last fitted brood, which is in alpha.")
    return [
        *facts,
        f"Benchmarks that were fitted are each trial's own, on the {settings.curve} curve: lower "
        f"is s_gen, and upper is {UPPER_SHARE:.0%} of s_msy. A cyclic stock's are those of its "
        "dominant line. A draw that cannot replace itself takes the median of the others.",
        "Objectives test the geometric mean of the last generation's spawners, or a cyclic "
        "stock's last dominant year, as cultus assess does. recovery is above the upper benchmark "
        "or the target, and collapse is below the lower. They are starting points, not policy.",
    ]


def _name_series(draft: Draft) -> None:
    """Covariates of one name share their draws, unless their values show them to differ."""
    series = series_of(fit.counts for fit in draft.fits)
    for fit in draft.fits:
        for stage in fit.stages:
            for name, own in (draft.keys_of(fit.stock)[stage]["covariates"] or {}).items():
                own["series"] = None if series[fit.stock, name] == name else series[fit.stock, name]


def _tie_together(draft: Draft) -> None:
    if is_tied_by_region(draft.stocks):
        for stock, keys in tie_keys(draft.stocks, draft.notices).items():
            draft.keys_of(stock).update(keys)
        draft.facts.append(
            "shared_outlook, shared_drift and shared_noise tie the stocks of a region. They are "
            "not estimated from these stocks: their defaults were chosen by hindcast."
        )
    else:
        draft.keys["correlation"] = correlations(draft.fits, draft.notices)
        draft.facts.append("The correlation between stocks is that of their residuals.")


def _stock(stock: FittedStock, start: Start, is_one_of_several: bool) -> dict[str, Any]:
    result, is_held = stock.draws, stock.settings.future == "held"
    counts, ages = result.counts, start.ages[result.stock]
    keys: dict[str, Any] = {
        "spawners": start.spawners[result.stock],
        "ages": {str(age): share for age, share in ages.items()},
        "counted_recruits": counted_recruits(counts, ages, start.last_given(result.stock)) or None,
        "return_years": start.return_years.get(result.stock),
        "female_share": counts.female_share if counts.female_share < 1 else None,
        "en_route_mortality": stock.settings.en_route_mortality or None,
        "en_route_sd": stock.settings.en_route_sd or None,
        "counts": [
            {"brood_year": year} | {n: own[year] for n, own in counts.fish.items() if year in own}
            for year in sorted(set().union(*counts.fish.values()))
        ],
    }
    keys |= paired.start(result.states, start, result.stock) if result.states else {}
    keys["benchmarks"] = _benchmarks(stock, is_one_of_several)
    if "smolts" in result.stages:
        # This only times a hatchery or a predator that is added later.
        keys["smolt_age"] = min(counts.smolt_shift or 2, min(ages) - 1)
    what_if = (stock.settings.is_supposed and stock.settings.what_if) or WhatIf()
    keys |= {name: _stage(result, name, start, is_held, what_if) for name in result.stages}
    keys["recruits"]["ceiling"] = _ceiling(result)
    if result.plan.seen:
        given = range(start.first_year, start.last_given(result.stock) + 1)
        # The siblings' forecast would count the hatchery fish and the jacks a second time.
        from_the_present(keys, result, given, _TIMES_THE_RECORD)
    elif not result.states:
        keys |= siblings.start(stock, keys, start.last_given(result.stock))
    return keys


def _benchmarks(stock: FittedStock, is_one_of_several: bool) -> dict[str, Any]:
    """Lists pair with the curve's draws. Only rules use `u_msy`, and they take its median."""
    found: dict[str, Any] = {}
    if points := stock.points:
        draws = points_by_draw(stock.draws, stock.settings.curve, stock.dominant_year)
        for name in ("s_gen", "s_msy", "lower", "upper"):
            own = np.array(paired.kept(np.nan_to_num(draws[name], nan=points[name].median)))
            # Whatever the seed, and however few draws are kept, the median is the stock's own.
            found[name] = paired.rounded(own * points[name].median / median_of(own))
        found["u_msy"] = min(rounded(points["u_msy"].median, 4), 0.9999)
    if fixed := stock.settings.benchmarks or stock.past_targets:
        found |= {"lower": fixed[0], "upper": fixed[1]}
    if is_one_of_several and not points:
        # A rule that sees its group needs these of every stock.
        found |= {"s_gen": found["lower"], "s_msy": found["upper"], "u_msy": 0}
    return found


def _stage(
    result: Posterior, name: str, start: Start, is_held: bool, what_if: WhatIf
) -> dict[str, Any]:
    fitted = [curve.thinned(min(len(curve), KEPT_DRAWS)) for curve in result.stage(name)]
    keys: dict[str, Any] = {"curve": fitted[0].part.form.curve, "unit": _unit(fitted[0])}
    keys["covariates"] = scenario_keys(fitted[0], what_if, start.first_year)
    cycle = result.model.lines
    columns: dict[str, list[list[float]]] = {}
    # A scenario's first cycle line is that of its first year. An empty line takes another's curve.
    for year in range(start.first_year, start.first_year + cycle):
        curve = min(fitted, key=lambda line: (line.part.years[0] - year) % cycle)
        values = curve.part.form.to_scenario(curve.now if is_held else curve.values, keys["unit"])
        values |= {own: curve.values[own] for own in curve.part.noise}
        if "rho" in values and (state := _present(curve, start, result.stock)):
            keys["last_brood"], values["last_noise"] = state.year, state.luck
            values |= {} if curve.drift is None else {"last_drift": state.drift}
        if is_held:
            values = {own: values[own] for own in values if own not in ("drift_sd", "last_drift")}
        for own, draws in values.items():
            columns.setdefault(own, []).append(paired.rounded(draws))
    return keys | {"draws": {own: rows if cycle > 1 else rows[0] for own, rows in columns.items()}}


def _present(curve: Curve, start: Start, stock: str) -> State | None:
    """The state of the last fitted brood whose spawners are given, or of the year before those."""
    if not (given := int((curve.part.years <= start.last_given(stock)).sum())):
        return None
    if (state := curve.state(given - 1)).year < start.first_year - 1:
        # The stock's name keeps one stock's draws apart from another's.
        random = np.random.default_rng([defaults.SEED, *stock.encode()])
        return curve.noise.advance(state, start.first_year - 1, random)
    return state


def _ceiling(result: Posterior) -> float:
    """Lognormal tails and a vague capacity would otherwise let a few trials rule every mean."""
    record = max(result.counts.fish["recruits"].values())
    if any(_CAPACITIES & set(re.findall(r"\w+", key)) for key in result.plan.given_priors):
        # The user's capacity may lie far beyond any count, so the curve's own peak is a record too.
        most = max(curve.part.parents[0].max() for curve in result.stage())
        lines = [result.curves] if result.model.smolts else [[line] for line in result.curves]
        for stages in lines:
            fish: Floats = most * np.geomspace(0.1, 1e3, 41)[:, None]
            for curve in stages:
                parents = [fish, *[0.0] * curve.part.form.lags]
                with np.errstate(divide="ignore"):
                    fish = np.exp(curve.part.form.log_median(curve.average, parents))
            record = max(record, float(f"{np.quantile(fish.max(axis=0), 0.975):.3g}"))
    return max(_TIMES_THE_RECORD * record, 1)


def _unit(curve: Curve) -> float:
    """Fish, but for depensation: its powers of a large count would pass a scenario's bounds."""
    if "depensation" not in curve.values:
        return 1.0
    return float(10 ** np.round(np.log10(curve.part.parents.mean())))


def _origin(result: Posterior) -> str:
    how = (
        f"fitted with seed {result.seed}" if result.is_sampled else "the user's own draws, checked"
    )
    sentences = [f"{result.stock}: {result.plan.model}, {how} on {broods_used(result)}."]
    if result.counts.smolt_shift and result.counts.has_smolts:
        sentences.append(f"Smolts were moved back {result.counts.smolt_shift} years.")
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
