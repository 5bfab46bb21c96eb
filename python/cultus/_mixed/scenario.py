"""Every stock of a file fitted, and put in one fishery."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from cultus._base import defaults, limits
from cultus._base.errors import InputError, number
from cultus._base.notices import Notice, caution, collecting, serious, tell
from cultus._base.numbers import fish
from cultus._base.text import listed, listing, option
from cultus._mixed.errors import FEWEST_YEARS, ForecastError, forecast_errors
from cultus._mixed.rules import rules_to_compare
from cultus._stocks.checked import checked_stocks
from cultus._stocks.fitted import FittedStock
from cultus._stocks.groups import Groups, read_groups, regions_with
from cultus._stocks.history import OF_THE_COUNTS, histories
from cultus._stocks.joint import bridge_gaps, projectable
from cultus._stocks.scenario import Draft, build_scenario
from cultus._stocks.settings import settings_of
from cultus._tables.sources import Source

_RECENT_BROODS = 12
_NOT_TESTED = serious("not_tested", title="Some stocks are not in the scenario, so not tested.")
_UNLISTED = caution(
    "not_in_groups", title="Some stocks are not tested, since the table of groups lacks them."
)
_NO_LOSS = caution(
    "no_en_route_loss",
    title="No en-route loss is given, so every fish that escapes the fishery spawns.",
    advice="If some die on the way, the risks are too small: give en_route_mortality in the table "
    "of groups.",
)
_FOR_SCALE = caution(
    "catch_is_no_forecast", title="Mean catch is for comparing rules, and is no forecast."
)


@dataclass(frozen=True)
class Fishery:
    """The fitted stocks of a file, the focal one first, and what was said of their fishery."""

    stocks: list[FittedStock]
    plan: Groups
    keys: dict[str, Any]
    notices: list[Notice]
    errs_as_on_record: bool = False
    untested: Sequence[FittedStock] = ()

    @cached_property
    def errors(self) -> dict[str, ForecastError]:
        """By group, or else under an empty name for the whole fishery."""
        kept = [own.stock for own in self.stocks]
        members = self.plan.members or {"": kept}
        groups = {name: [own for own in all_ if own in kept] for name, all_ in members.items()}
        return forecast_errors(self.stocks, {name: own for name, own in groups.items() if own})

    def draft(self, future: str | None = None) -> Draft:
        stocks = self.stocks
        if future:
            stocks = [replace(own, settings=replace(own.settings, future=future)) for own in stocks]
        # First, since a stock whose record fails gains a notice.
        errors = self.errors if self.errs_as_on_record else {}
        draft = build_scenario(stocks)
        draft.keys.update(self.keys, name=f"A fishery on {len(stocks)} stocks")
        _take_errors(draft, errors)
        draft.facts.append(
            f"The run is forecast with an error of {draft.keys['run_size_sigma']:g} on the log "
            "scale, and the actual rate misses its target with a standard deviation of "
            f"{self.keys['harvest_rate_sd']:g}."
        )
        draft.notices.extend(self.notices)
        _add_fishery(draft, self.plan)
        bridge_gaps(draft)
        draft.notices.append(_for_scale(draft))
        return draft


def fishery_of(
    table: Source, groups: "Source | None", reading: Mapping[str, Any], given: dict[str, Any]
) -> Fishery:
    """`given` has the other arguments of `mixed`."""
    if groups is not None and given["stocks"] is not None:
        raise InputError("stocks: the table of groups already says which to keep. Give only one.")
    # These errors are the fishery's. Each stock is checked under the standard's, as in `assess`.
    from_record = isinstance(given["run_size_sigma"], str)
    if from_record and given["run_size_sigma"] != "record":
        raise InputError(
            f"run_size_sigma: {given['run_size_sigma']!r} must be a number, or 'record'."
        )
    sigma = defaults.MIXED_RUN_SIZE_SIGMA if from_record else given["run_size_sigma"]
    keys = {
        "price": None if given["price"] is None else number("price", given["price"], 0, 1e6),
        "run_size_sigma": number("run_size_sigma", sigma, 0, 10),
        "harvest_rate_sd": number("harvest_rate_sd", given["harvest_rate_sd"], 0, 0.5),
    }
    rows = {key: given[key] for key in OF_THE_COUNTS}
    with collecting() as said:
        records = {own.stock: own for own in histories(table, given["stocks"], reading, **rows)}
        plan = Groups({}, {name: {} for name in records}, {})
        plan = plan if groups is None else read_groups(groups, list(records))
        _check(plan, keys["price"])
        given |= {"harvest_rate_sd": None, "trials": None}
        given |= {key: plan.by_stock(key) for key in ("en_route_mortality", "en_route_sd")}
        given["regions"] = regions_with(plan, given["regions"])
        settings = settings_of(list(plan.keys), **given)
    tell(*said.facts)
    tasks = [(records[name], own) for name, own in zip(plan.keys, settings, strict=True)]
    every = checked_stocks(tasks, None, given["progress"])
    stocks, notices = _usable(every)
    untested = [own for own in every if all(own is not kept for kept in stocks)]
    notices += [_UNLISTED.about(name) for name in records if name not in plan.keys]
    return Fishery(stocks, plan, keys, [*said.notices, *notices], from_record, untested)


def _take_errors(draft: Draft, errors: Mapping[str, ForecastError]) -> None:
    sigmas = {name: own.sigma for name, own in errors.items() if own.sigma is not None}
    if "" in sigmas:
        draft.keys["run_size_sigma"] = sigmas[""]
        draft.facts.append("run_size_sigma is the error of these stocks' past forecasts.")
    elif sigmas:
        draft.keys["run_size_sigma_by_group"] = sigmas
        draft.facts.append("run_size_sigma_by_group has the errors of each group's past forecasts.")
    if short := [name or "The fishery" for name in errors if name not in sigmas]:
        text = (
            f"{listed(short)}: there are fewer than {FEWEST_YEARS} past forecasts to measure the "
            f"error by, so it is assumed to be {draft.keys['run_size_sigma']:g}."
        )
        draft.notices.append(serious("forecast_error_assumed", text))


def _check(plan: Groups, price: float | None) -> None:
    if not 2 <= len(plan.keys) <= limits.STOCKS:
        raise InputError(
            f"stocks: a mixed-stock scenario holds 2 to {limits.STOCKS} stocks, and not "
            f"{len(plan.keys)}. For one stock, use cultus assess or cultus fit."
        )
    if price is None and any("terminal_price" in own for own in plan.keys.values()):
        raise InputError(f"price: is needed beside a terminal_price. Set {option('price')}.")


def _usable(stocks: list[FittedStock]) -> tuple[list[FittedStock], list[Notice]]:
    kept, reasons = projectable(stocks)
    if len(kept) < 2:
        said = (f"{name}: {why}" for name, why in reasons.items())
        raise InputError(" ".join(["Fewer than two stocks can be used.", *said]))
    notices = [_NOT_TESTED.about(name, why) for name, why in reasons.items()]
    notices += [notice for own in stocks if own.stock in reasons for notice in own.notices]
    return kept, notices


def _add_fishery(draft: Draft, plan: Groups) -> None:
    kept = [fit.stock for fit in draft.fits]
    for stock in kept:
        draft.keys_of(stock).update(plan.keys[stock])
    groups = {name: [own for own in all_ if own in kept] for name, all_ in plan.members.items()}
    groups = {name: stocks for name, stocks in groups.items() if stocks}
    draft.keys.update({"groups": groups} if groups else {"rule_sees": "total"})
    rules = {name: rule for name, rule in plan.rules.items() if name in groups}
    if short := [name for name in rules if groups[name] != plan.members[name]]:
        text = (
            f"{listed(short)}: the group's rule sees a run that lacks the stocks that are not "
            "tested, so it fishes less than it would."
        )
        draft.notices.append(caution("group_lacks_stocks", text))
    key = "en_route_mortality"
    losses = {stock: plan.keys[stock][key] for stock in kept if key in plan.keys[stock]}
    draft.notices.extend(
        _NO_LOSS.about(stock if losses else "") for stock in kept if stock not in losses
    )
    draft.keys["rule"], *draft.keys["alternatives"] = rules_to_compare(draft, rules, losses)


def _for_scale(draft: Draft) -> Notice:
    """A mean catch is easily read as a promise, so the record stands beside it."""
    ever = lately = 0.0
    for fit in draft.fits:
        recruits, step = fit.counts.fish["recruits"], 1 if fit.counts.parity is None else 2
        made = [recruits[y] for y in sorted(recruits) if fit.counts.parity in (None, y % 2)]
        ever, lately = ever + fmean(made) / step, lately + fmean(made[-_RECENT_BROODS:]) / step
    cyclic = any(fit.model.is_cyclic for fit in draft.fits)
    drifts = draft.stocks[0].settings.future == "drift"
    reasons = ["productivity tends back to its long-term level"] * drifts
    reasons += ["weak cycle lines can rebuild"] * cyclic + ["a few rich futures raise the mean"]
    return _FOR_SCALE.about(
        "",
        f"These stocks' runs averaged {fish(ever)} on record, and {fish(lately)} from their last "
        f"{_RECENT_BROODS} broods. In the simulations {listing(reasons)}.",
    )
