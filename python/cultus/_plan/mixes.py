"""Each level of an intervention as the keys of a strategy, and every mix of those."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cultus._base.errors import InputError
from cultus._base.keys import join_key
from cultus._base.numbers import exact
from cultus._base.text import option
from cultus._model.stage_actions import MULTIPLIERS
from cultus._plan.interventions import Gain, Interventions, Level, Releases, Removal
from cultus.predators import project

NOTHING = "No intervention"
_MOST_MIXES = 5_000
_SHARED = ("start", "end", "cost", "annual_cost", "chance", "effect_sigma")
_SHOWN = {
    "smolts": "{} smolts",
    "fry": "{} fry",
    "fishing_mortality": "F = {}",
    "survival": "\xd7{}",
    "low_density": "low density \xd7{}",
    "capacity": "capacity \xd7{}",
}


class Setting(NamedTuple):
    """What an intervention must know of the stock."""

    years: range
    """Those that are fished."""
    smolt_age: int
    has_smolts: bool
    has_en_route_loss: bool

    @property
    def first_stage(self) -> str:
        return "smolts" if self.has_smolts else "recruits"


@dataclass(frozen=True)
class Option:
    """One level of one intervention."""

    name: str
    label: str
    level: Level
    action: dict[str, Any]
    schedules: dict[str, Any]
    """A hatchery's releases and broodstock."""

    @property
    def is_hatchery(self) -> bool:
        return isinstance(self.level, Releases)


@dataclass(frozen=True)
class Mix:
    options: tuple[Option, ...] = ()

    @property
    def name(self) -> str:
        return " + ".join(own.label for own in self.options) or NOTHING

    @property
    def hatchery(self) -> Option | None:
        return next((own for own in self.options if own.is_hatchery), None)

    def strategy(self) -> dict[str, Any]:
        actions = {own.name: own.action for own in self.options}
        return (self.hatchery.schedules if self.hatchery else {}) | {"actions": actions or None}

    def without(self, name: str) -> "Mix":
        return Mix(tuple(own for own in self.options if own.name != name))


def options_of(given: Interventions, setting: Setting) -> dict[str, list[Option]]:
    return {
        name: [
            option_of(name, label, level, setting)
            for label, level in zip(_labels(name, levels), levels, strict=True)
        ]
        for name, levels in given.levels.items()
    }


def mixes_of(options: dict[str, list[Option]]) -> list[Mix]:
    """Hatchery programmes need the same parents, so a mix has at most one."""
    choices: dict[str | None, list[Option | None]] = {}
    for name, own in options.items():
        choices.setdefault(None if own[0].is_hatchery else name, [None]).extend(own)
    if (count := math.prod(map(len, choices.values()))) > _MOST_MIXES:
        raise InputError(
            f"interventions: their levels make {count:,} mixes, and the limit is "
            f"{_MOST_MIXES:,}. Give fewer levels."
        )
    mixes = [Mix(tuple(filter(None, own))) for own in itertools.product(*choices.values())]
    if len({mix.name for mix in mixes}) < len(mixes):
        raise InputError("interventions: two mixes would have the same name. Rename one of them.")
    return sorted(mixes, key=lambda mix: len(mix.options))


def ending_in(mix: Mix, last_brood: int | None, setting: Setting) -> Mix:
    """The same mix over other years, with another end to its hatchery."""

    def level_of(own: Option) -> Level:
        return own.level.model_copy(update={"end": last_brood}) if own.is_hatchery else own.level

    return Mix(tuple(option_of(own.name, own.label, level_of(own), setting) for own in mix.options))


def _labels(name: str, levels: list[Level]) -> list[str]:
    """The name, with whatever tells its levels apart."""

    def varies(key: str) -> bool:
        return len({getattr(level, key, None) for level in levels}) > 1

    def label(level: Level) -> str:
        parts = [text.format(exact(getattr(level, k))) for k, text in _SHOWN.items() if varies(k)]
        parts += [f"from {level.start}"] * varies("start") + [f"to {level.end}"] * varies("end")
        return f"{name} ({', '.join(parts)})" if parts else name

    labels = list(map(label, levels))
    if len(set(labels)) < len(labels):
        return [f"{name} (level {at})" for at in range(1, len(levels) + 1)]
    return labels


def option_of(name: str, label: str, level: Level, setting: Setting) -> Option:
    where, years = join_key(["interventions", name]), setting.years
    start = years[0] if level.start is None else level.start
    if start not in years:
        raise InputError(
            f"{where}.start: {start} must be one of the plan's years, {years[0]}-{years[-1]}. "
            "Leave it out to start in the first."
        )
    if level.end is not None and level.end < start:
        raise InputError(f"{where}.end: {level.end} is before its start, {start}. Make it later.")
    span = range(start, years.stop if level.end is None else min(level.end + 1, years.stop))
    action, schedules = {key: getattr(level, key) for key in _SHARED}, {}
    if isinstance(level, Releases):
        action |= {"stage": "releases", "survival": 1}
        schedules = _releases(level, span, setting)
    elif isinstance(level, Removal):
        action |= _removal(where, level, span, setting)
    elif isinstance(level, Gain):
        action |= _gain(where, level, setting)
    return Option(name, label, level, action, schedules)


def _releases(level: Releases, broods: range, setting: Setting) -> dict[str, Any]:
    """A strategy dates releases by the year in which they leave."""
    last = setting.years[-1]
    first, end = broods[0] + setting.smolt_age, min(broods[-1] + setting.smolt_age, last)
    released = {"smolt_releases": level.smolts, "fry_releases": level.fry}
    keys = {
        key: {f"{first}-{end}": fish} for key, fish in released.items() if fish and first <= end
    }
    if level.broodstock is not None:
        keys["broodstock"] = {f"{broods[0]}-{broods[-1]}": level.broodstock}
    return keys


def _removal(where: str, level: Removal, span: range, setting: Setting) -> dict[str, Any]:
    """The gain is over today's predators, since the fit already holds any past removals."""
    years = range(setting.years.start, setting.years.stop + setting.smolt_age)
    life = {"preset": level.life_history, "abundance": level.predators}
    fishing = [level.fishing_mortality * (year in span) for year in years]
    left = project(life, fishing, compensation=level.compensation)["abundance"].to_numpy()
    # A brood meets the predators of the year in which it leaves.
    log_gains = level.k * (level.predators - left[setting.smolt_age :]).clip(0)
    if log_gains.max() > math.log(1e3):
        raise InputError(
            f"{where}.k: {level.k:g} would raise survival over a thousandfold. It is for one "
            "predator, and so is small: the Cultus Lake studies use 5e-6 and 15e-6."
        )
    rises = np.expm1(log_gains)
    strength = (rises / max(rises.max(), 1e-12)).round(6).tolist()
    return {
        "stage": setting.first_stage,
        "survival": round(1 + float(rises.max()), 6),
        "strength": dict(zip(map(str, setting.years), strength, strict=True)),
    }


def _gain(where: str, level: Gain, setting: Setting) -> dict[str, Any]:
    keys = {key: getattr(level, key) for key in (*MULTIPLIERS, "stage", "ramp")}
    if level.stage == "en_route" and not setting.has_en_route_loss:
        raise InputError(
            f"{where}.stage: no fish die on the way, so there are none to save. Give today's loss "
            f"with {option('en_route_mortality')}."
        )
    if level.stage == "pre_spawn":
        # Spawners are counted before these deaths, so to save some is to have more parents.
        return keys | {
            "stage": setting.first_stage,
            "survival": None,
            "low_density": level.survival,
        }
    if level.stage in ("smolts", "recruits"):
        # A fitted stock is crowded only in its first stage, wherever a gain to its curve is put.
        return keys | {"stage": setting.first_stage}
    return keys
