"""`scenario_from_fits`: a user's own fits as a scenario, with a rule from their benchmarks."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cultus._base.errors import InputError
from cultus._base.files import PathLike
from cultus._base.notices import caution, collecting, warn
from cultus._base.numbers import exact, rounded
from cultus._fit.posterior import Posterior
from cultus._fit.result import Fit, notices_of_fit, posterior_of
from cultus._model.scenario import Scenario
from cultus._stocks.benchmarks import is_viable
from cultus._stocks.checked import check
from cultus._stocks.fitted import FittedStock, unfitted_stock, with_draws
from cultus._stocks.history import History
from cultus._stocks.scenario import Draft, build_scenario
from cultus._stocks.settings import settings_of
from cultus._stocks.stages import for_model
from cultus._stocks.start import Ages, given_ages, start_of
from cultus._tables.by_stock import ByStock
from cultus._tables.sources import Source

_LINES = caution(
    "cycle_lines",
    title="The cycle lines differ.",
    advice="One rule for all lines may seldom open the fishery on the weak ones.",
)


def scenario_from_fits(
    focal: Fit,
    companions: Iterable[Fit] = (),
    *,
    ages: Ages | None = None,
    price: float | None = None,
    correlation: float | None = None,
    path: PathLike | None = None,
    years: int | None = None,
    target: ByStock[float] = None,
    lower: ByStock[float] = None,
    upper: ByStock[float] = None,
    benchmarks: "Source | None" = None,
    cyclic: ByStock[bool] = None,
    future: str = "drift",
    regions: ByStock[str] = None,
    ties: Mapping[str, float] | None = None,
) -> Scenario:
    """A scenario that starts where the counts end, with a rule and objectives from the benchmarks.

    Its benchmarks, objectives, horizon and notices are those that `assess` gives with that model.

    Args:
        focal: The stock that drives the rule.
        companions: Stocks that are caught in the same fishery. With any, the objectives test each
            stock against its own benchmarks.
        ages: The share that returns at each total age, as in `{4: 0.9, 5: 0.1}` for the focal
            stock, or `{"Weaver": {4: 0.9, 5: 0.1}}` by stock. By default, from the table.
        price: Dollars a fish. Without it, rules are ranked by catch.
        correlation: Of the noise and drift of every pair of stocks, in place of the ties of a
            region. Where fewer than two stocks drift, it is by default estimated.
        path: Also write the scenario here, headed by comments on what was assumed.
        years, target, lower, upper, benchmarks, cyclic, future: As in `assess`.
        regions, ties: As in `fit_together`.
    """
    given = [focal, *(companions if isinstance(companions, Iterable) else [companions])]
    if not all(isinstance(each, Fit) for each in given):
        raise InputError("focal: must be one result of cultus.fit, and companions a list of them.")
    if correlation is not None and (regions or ties):
        raise InputError("correlation: takes the place of regions and ties. Give one or the other.")
    fits = [posterior_of(each) for each in given]
    # This refuses what cannot be projected before any work.
    start_of([(own.counts, own.plan.model) for own in fits], ages)
    names = [own.stock for own in fits]
    with collecting() as said:
        settings = settings_of(
            names, ages=given_ages(ages, names) or None, years=years, target=target, lower=lower,
            upper=upper, benchmarks=benchmarks, cyclic=cyclic, future=future, regions=regions,
            ties=ties,
        )  # fmt: skip
    stocks = [
        with_draws(unfitted_stock(_history(found), own), found)
        for found, own in zip(fits, settings, strict=True)
    ]
    for stock in stocks:
        check(stock)
    draft = build_scenario(stocks, correlation)
    draft.notices.extend(said.notices)
    draft.keys.update(_fishery(draft), price=price)
    scenario = draft.finished(path)
    already_said = {notice for each in given for notice in notices_of_fit(each)}
    warn(*(notice for notice in draft.notices if notice not in already_said))
    return scenario


def _history(found: Posterior) -> History:
    return for_model(History.behind(found.plan), found.plan.model, found.counts.hatchery_from)


def _fishery(draft: Draft) -> dict[str, Any]:
    """The scenario's `rule`, and what it sees."""
    focal, lines = draft.stocks[0], draft.start.return_years
    # The rule must serve any other line of pink salmon, in the years when the focal one is absent.
    line = lines.get(focal.stock)
    others = [own for own in draft.stocks[1:] if line and lines.get(own.stock) != line]
    keys: dict[str, Any] = {"rule_sees": "total"} if others else {}
    if not focal.points:
        draft.facts.append("The curve gives no benchmarks, so the rule is no fishing.")
        return keys
    if (
        focal.draws.plan.seen
        and focal.curve_benchmarks
        and focal.curve_benchmarks.failing_now > 0.5
    ):
        draft.facts.append("Today the stock cannot replace itself, so the rule is no fishing.")
        return keys
    if focal.dominant_year or focal.draws.model.lines > 1:
        whose = "the dominant line's" if focal.dominant_year else "averaged over the cycle lines"
        text = f"The benchmarks are {whose}."
        lines_of_fit = zip(focal.draws.stage(), focal.draws.benchmarks, strict=True)
        if weak := [str(curve.part.line) for curve, own in lines_of_fit if not is_viable(own)]:
            text += f" In most draws no catch can be sustained from the {' or '.join(weak)} line."
        draft.notices.append(_LINES.about(focal.stock, text))
    lower, upper, rate = (
        rounded(own, 4)
        for own in np.min([_points(own) for own in (focal, *others) if own.points], axis=0)
    )
    upper = max(lower, upper)
    draft.facts.append(
        f"Rule: closed below a run of {exact(lower)}, which leaves the lower benchmark unfished, "
        f"and rising to u_msy ({rate:g}) at a run of {exact(upper)}, which then leaves s_msy."
        + " It sees the total run, and each figure is the lowest of any stock."
        * bool(others)
        + " It knows the run without error, and the actual rate misses its target with a standard "
        f"deviation of {focal.settings.harvest_rate_sd:g}."
    )
    rule = {"lower": lower, "min_rate": 0, "upper": upper, "max_rate": rate, "below": "closed"}
    return keys | {"rule": rule}


def _points(stock: FittedStock) -> tuple[float, float, float]:
    """A rule sees the run of both sexes, and s_msy / (1 - u_msy) leaves s_msy at u_msy."""
    s_gen, s_msy, u_msy = (stock.points[name].median for name in ("s_gen", "s_msy", "u_msy"))
    lower, share = (stock.settings.benchmarks or [s_gen])[0], stock.history.counts.female_share
    return lower / share, s_msy / (1 - u_msy) / share, u_msy
