"""The scenarios of a plan, and their runs. Every one has the same trials and the same draws."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from cultus._base.errors import InputError
from cultus._base.notices import collecting
from cultus._base.numbers import exact, fish
from cultus._base.progress import Progress
from cultus._base.text import option
from cultus._model.layout import fished_years, tested_span, typical_threshold
from cultus._model.rules import FixedRate
from cultus._model.scenario import Scenario
from cultus._model.stock import smolt_age_of
from cultus._plan.interventions import Interventions, Releases
from cultus._plan.mixes import Mix, Setting
from cultus._plan.stock import PlannedStock
from cultus._run.actions import Actions
from cultus._run.engine import Engine
from cultus._run.result import Result
from cultus._run.simulate import simulate
from cultus._run.sweep import Sweep
from cultus._stocks.scenario import Draft, build_scenario
from cultus._stocks.settings import Settings

TARGETS = ("survival", "recovery")
MEANS = {"geometric": "geometric_mean", "arithmetic": "mean"}
LOST = 50
"""Fewer natural spawners than this count as the loss of the stock."""
_SCANNED_GAINS = 2 ** (np.arange(15) / 2)
Strategies = Mapping[str, dict[str, Any]]


@dataclass(frozen=True)
class Projector:
    stock: PlannedStock
    interventions: Interventions
    survival_target: float | None
    mean: str | None
    progress: bool

    @property
    def settings(self) -> Settings:
        return self.stock.projected.settings

    @cached_property
    def futures(self) -> tuple[str, ...]:
        """The one that was asked for comes first. A model without drift has only one."""
        both = self.settings.future, self.settings.other_future
        return both if self.stock.projected.draws.model.drifts else both[:1]

    @cached_property
    def draft(self) -> Draft:
        return self._draft(self.futures[0])

    @cached_property
    def _other_draft(self) -> Draft:
        return self._draft(self.futures[1])

    @cached_property
    def base(self) -> Scenario:
        """With no strategies."""
        scenario = self.draft.finished()
        low, high = (typical_threshold(scenario, scenario.objectives[name]) for name in TARGETS)
        if low > high:
            raise InputError(
                f"survival_target: {fish(low, 3)} is above the recovery target, {fish(high, 3)}. "
                f"Give both, with {option('survival_target')} and {option('target')}."
            )
        return scenario

    @cached_property
    def setting(self) -> Setting:
        own = self.base
        has_loss = bool(own.en_route_mortality)
        return Setting(fished_years(own), smolt_age_of(own), self.stock.has_smolts, has_loss)

    @property
    def tested(self) -> range:
        return tested_span(self.base, "recovery", self.stock.name)

    def level_of(self, target: str) -> float:
        return typical_threshold(self.base, self.base.objectives[target])

    def is_users_own(self, target: str) -> bool:
        own = self.survival_target if target == "survival" else self.settings.target
        return bool(own or self.stock.assessed.settings.benchmarks)

    def level_in_words(self, target: str) -> str:
        return (exact if self.is_users_own(target) else fish)(self.level_of(target))

    def longer(self, years: int) -> "Projector":
        own = self.stock.projected
        settings = replace(own.settings, years=len(self.setting.years) + years)
        return replace(self, stock=replace(self.stock, projected=replace(own, settings=settings)))

    def _draft(self, future: str) -> Draft:
        stock, settings = self.stock.projected, replace(self.settings, future=future)
        if self.mean and self.survival_target and settings.target:
            # Benchmarks are of the dominant line, but targets that name a mean are of every year.
            stock = replace(stock, dominant_year=None)
        draft = build_scenario([replace(stock, settings=settings)])
        recovery = draft.keys["objectives"]["recovery"] | {"quantity": "natural_spawners"}
        recovery |= {"statistic": MEANS[self.mean]} if self.mean else {}
        draft.keys["objectives"] = {
            "survival": recovery | {"above": self.survival_target or "lower"},
            "recovery": recovery,
            "lost": recovery | {"above": None, "at_least": None, "below": LOST},
        }
        if stages := self.interventions.stages:
            first = "smolts" if self.stock.has_smolts else "recruits"
            draft.keys[first] = draft.keys[first] | {"stages": stages}
        draft.keys["discount_rate"] = self.interventions.discount_rate
        if (hatchery := self._hatchery()) is not None:
            draft.keys["hatchery"] = hatchery
        return draft

    def _hatchery(self) -> dict[str, Any] | None:
        levels, keys = self.interventions.levels.values(), self.interventions.hatchery
        if not any(isinstance(own[0], Releases) for own in levels):
            return None
        if not self.stock.has_smolts and "smolt_to_adult" not in (keys or {}):
            raise InputError(
                f"hatchery.smolt_to_adult: is missing. {self.stock.name!r} is fitted without "
                "smolts, so give the share of released smolts that come back as adults, such as "
                "0.02, in the [hatchery] table."
            )
        return keys

    def scenario(self, strategies: Strategies, future: str | None = None) -> Scenario:
        draft = self.draft if future in (None, self.futures[0]) else self._other_draft
        rules = [{"rate": rate} for rate in self.settings.rates]
        keys = {"strategies": strategies, "rule": rules[0], "alternatives": rules[1:] or None}
        return replace(draft, keys=draft.keys | keys).finished()

    def run(
        self,
        scenario: Scenario,
        rates: Iterable[float] | None = None,
        strategies: Iterable[str] | None = None,
    ) -> Result:
        """Its notices are the scenario's, which the plan gives once."""
        rules = None if rates is None else [FixedRate(rate=rate) for rate in rates]
        with collecting():
            return simulate(
                scenario, rules, strategies=strategies, trials=self.settings.trials,
                seed=self.settings.seed, progress=self.progress,
            )  # fmt: skip

    def table(
        self,
        scenario: Scenario,
        rates: Iterable[float] | None = None,
        strategies: Iterable[str] | None = None,
    ) -> pl.DataFrame:
        """The probabilities, catch and PNI of the same run's summary, and sooner."""
        rules = None if rates is None else [FixedRate(rate=rate) for rate in rates]
        actions, engine = Actions.of(scenario, rules, strategies), Engine(scenario, None, lean=True)
        seed, trials = self.settings.seed, self.settings.trials
        sweep = Sweep(engine, actions.for_engine(scenario), seed, trials)
        with Progress("Simulating", sweep.work, self.progress) as bar:
            means = sweep.run(bar)[0].estimates(scenario, [1.0], timed=False)
        return actions.frame().with_columns(pl.Series(name, own[0]) for name, own in means.items())

    def with_gain(self, gain: float, mix: Mix) -> dict[str, Any]:
        """The strategy of a mix, with a sure gain in the survival of natural young besides."""
        keys, action = mix.strategy(), {"stage": self.setting.first_stage, "survival": gain}
        name = max(keys["actions"] or [""], key=len) + "gain"  # no intervention's name
        return keys | {"actions": {**(keys["actions"] or {}), name: action}}

    def needed(
        self, future: str, gains: tuple[float, ...], beside: list[Mix]
    ) -> tuple[pl.DataFrame, list[dict[str, float | None]]]:
        """The table by rate and gain. Then for each mix, the gain at which each target has the
        required probability at the lowest rate, or None if the largest one tried falls short.
        """
        shown = {f"gain {gain!r}": self.with_gain(gain, Mix()) for gain in gains}
        scanned = {
            f"{at} {gain}": self.with_gain(gain, mix)
            for at, mix in enumerate(beside)
            for gain in _SCANNED_GAINS.tolist()
        }
        scenario = self.scenario(shown | scanned, future)
        columns = [f"p_{name}" for name in (*TARGETS, "lost")]
        table = self.table(scenario, strategies=shown)
        gain = pl.Series(gains * len(self.settings.rates), dtype=pl.Float64)
        scan = self.table(scenario, self.settings.rates[:1], scanned)
        enough = [
            {name: self._enough(rows[f"p_{name}"].to_numpy()) for name in TARGETS}
            for rows in scan.iter_slices(len(_SCANNED_GAINS))
        ]
        return table.with_columns(gain=gain).select("rate", "gain", *columns), enough

    def _enough(self, chances: np.ndarray) -> float | None:
        if not (meets := chances >= self.settings.probability).any():
            return None
        pair = slice(max((first := int(meets.argmax())) - 1, 0), first + 1)
        logs = np.log(_SCANNED_GAINS[pair])
        return float(np.exp(np.interp(self.settings.probability, chances[pair], logs)))
