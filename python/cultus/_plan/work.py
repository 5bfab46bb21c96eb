"""From a file to all that a plan finds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from cultus._base.arrays import Floats
from cultus._base.errors import InputError, number, one_of
from cultus._base.notices import Notice, caution, collecting, in_order
from cultus._base.text import listing, option, quoted
from cultus._fit.forms import TWO_STAGES
from cultus._fit.models import model_name
from cultus._model.warnings import free_releases
from cultus._plan.choice import Sweep
from cultus._plan.fishery import ALL_OF_THE_FILE, Catch, companions_catch
from cultus._plan.information import Information, information
from cultus._plan.interventions import read_interventions
from cultus._plan.mixes import Mix, Option, mixes_of, options_of
from cultus._plan.projection import MEANS, TARGETS, Projector
from cultus._plan.stock import planned_stock
from cultus._plan.what_if import what_if_table
from cultus._stocks.history import OF_THE_COUNTS, History, histories
from cultus._stocks.settings import RATES, Settings, settings_of
from cultus._stocks.standard import OTHER_FUTURE
from cultus._tables import match_stock
from cultus._tables.by_stock import checked_fish
from cultus._tables.sources import Source

GAINS = (1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0)
RATES_WITH_INTERVENTIONS = (0.0, 0.1, 0.2, 0.3, 0.4)
_MOST_GAINS = 30
_OF_THE_STOCK = (
    *("target", "lower", "upper", "ages", "generation", "cyclic", "en_route_mortality"),
    *("model", "priors", "exclude", "first_year", "dominant_year"),
)
_ASSUMED = caution(
    "interventions_assumed",
    title="Some interventions rest on assumptions.",
    advice="Their effects and costs have no source. The choice of mix is no surer than they.",
)
_FREE = caution(
    "no_cost_given",
    title="Some interventions have no cost, so they count as free.",
    advice="Give each a cost or an annual_cost.",
)


@dataclass(frozen=True)
class Work:
    projector: Projector
    options: dict[str, list[Option]]
    sweeps: dict[str, Sweep]
    """This and the next two are by future, and the one that was asked for is first."""
    needed: dict[str, pl.DataFrame]
    enough: dict[str, list[dict[str, float | None]]]
    """The gain that each target needs with no intervention, and then with a hatchery."""
    companions: list[Catch]
    companions_are_named: bool
    notices: list[Notice]
    source: str
    reading: list[str]

    @property
    def sweep(self) -> Sweep:
        return next(iter(self.sweeps.values()))

    @property
    def other_sweep(self) -> Sweep | None:
        return next(iter([*self.sweeps.values()][1:]), None)

    @property
    def settings(self) -> Settings:
        return self.projector.settings

    @property
    def others_catch(self) -> Floats:
        """The mean of a year, by rate."""
        return sum((own.means for own in self.companions), np.zeros(len(self.settings.rates)))

    @cached_property
    def what_if(self) -> pl.DataFrame | None:
        return what_if_table(self.sweep)

    @cached_property
    def information(self) -> Information | None:
        return information(list(self.sweeps.values()), self.others_catch)


def plan_file(source: Source, reading: Mapping[str, Any], given: dict[str, Any]) -> Work:
    """`given` has the other arguments of `plan`."""
    interventions, gains = read_interventions(given["interventions"]), _gains(given["gains"])
    mean = given["mean"] and one_of("mean", given["mean"], MEANS)
    survival = given["survival_target"]
    survival = None if survival is None else checked_fish("survival_target", survival)
    if needs_smolts := given["model"] is not None and model_name(given["model"]) == TWO_STAGES:
        given["model"] = None
    if given["rates"] is None:
        given["rates"] = RATES_WITH_INTERVENTIONS if interventions.levels else RATES
    with collecting() as said:
        (history, settings), *others = _stocks(source, reading, given)
    stock = planned_stock(history, settings, needs_smolts, given["hatchery_from"])
    projector = Projector(stock, interventions, survival, mean, given["progress"])
    options = options_of(interventions, projector.setting)
    mixes = mixes_of(options)
    sweeps = {future: Sweep.of(projector, mixes, future) for future in projector.futures}
    main = sweeps[settings.future]
    beside = [Mix(), *([] if main.hatchery_alone is None else [mixes[main.hatchery_alone]])]
    needs = {future: projector.needed(future, gains, beside) for future in sweeps}
    companions, notices = companions_catch(others, projector.setting.years, given["progress"])
    is_named = given["companions"] is not None
    notices += [ALL_OF_THE_FILE.about(stock.name)] * bool(companions and not is_named)
    own = [*_about_options(options), *_about_futures(sweeps)]
    notices = [
        *stock.notices,
        *projector.draft.notices,
        *free_releases(main.scenario, main.scenario.strategies),
        *(notice.about(stock.name) for notice in own),
        *said.notices,
        *notices,
    ]
    name = Path(source).name if isinstance(source, str | Path) else ""
    return Work(
        projector, options, sweeps, {future: own[0] for future, own in needs.items()},
        {future: own[1] for future, own in needs.items()}, companions, is_named, in_order(notices),
        name, [fact.removesuffix(f" [{name}]") for fact in said.facts],
    )  # fmt: skip


def _stocks(
    source: Source, reading: Mapping[str, Any], given: dict[str, Any]
) -> list[tuple[History, Settings]]:
    """The stock of the plan, and then those that are caught with it."""
    stock, companions = given["stock"], given["companions"]
    if stock is not None and not isinstance(stock, str):
        raise InputError(f"stock: {stock!r} must be the name of one stock. Plan for each in turn.")
    if companions is not None:
        several = isinstance(companions, Iterable) and not isinstance(companions, str)
        companions = list(companions) if several else [companions]
    if companions and stock is None:
        raise InputError(f"stock: is needed with companions. Name it with {option('stock')}.")
    if stock is not None:
        # What names no stock is the planned one's, and not every stock's.
        given = given | {key: _of_one(stock, key, given[key]) for key in _OF_THE_STOCK}
    wanted = None if companions is None or stock is None else [stock, *companions]
    rows = {key: given[key] for key in ("smolt_shift", *OF_THE_COUNTS)}
    records = {own.stock: own for own in histories(source, wanted, reading, **rows)}
    if stock is None and len(records) > 1:
        raise InputError(f"stock: the table holds {quoted(records)}. Name one: {option('stock')}.")
    focal = next(iter(records)) if stock is None else match_stock(stock, records)
    names = sorted(records, key=lambda name: name != focal)
    return list(zip(map(records.__getitem__, names), settings_of(names, **given), strict=True))


def _of_one(stock: str, key: str, value: object) -> object:
    is_by_stock = isinstance(value, Mapping) and (
        key not in ("ages", "priors") or any(isinstance(own, Mapping) for own in value.values())
    )
    return value if value is None or is_by_stock else {stock: value}


def _gains(gains: object) -> tuple[float, ...]:
    if gains is None:
        return GAINS
    several = isinstance(gains, Iterable) and not isinstance(gains, str)
    found = {number("gains", own, 1e-3, 1e3) for own in (gains if several else [gains])}  # type: ignore[attr-defined]
    if not 0 < len(found) <= _MOST_GAINS:
        raise InputError(f"gains: give from 1 to {_MOST_GAINS} multiples, as in [1, 2, 4].")
    return tuple(sorted(found))


def _about_options(options: dict[str, list[Option]]) -> Iterable[Notice]:
    levels = {name: [own.level for own in each] for name, each in options.items()}
    for notice, lacks in (
        (_ASSUMED, lambda level: not level.source),
        (_FREE, lambda level: not (level.cost or level.annual_cost)),
    ):
        if names := [f"“{name}”" for name, own in levels.items() if any(map(lacks, own))]:
            yield replace(notice, detail=f"That is so of {listing(names)}.")


def _about_futures(sweeps: dict[str, Sweep]) -> Iterable[Notice]:
    answers = {tuple(own.cheapest(target) for target in TARGETS) for own in sweeps.values()}
    return [OTHER_FUTURE] * (len(answers) > 1)
