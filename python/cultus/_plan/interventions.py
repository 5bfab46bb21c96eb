"""The file of interventions: what could be done, at what levels, to what effect and cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, Self

from pydantic import model_validator

from cultus._base import limits
from cultus._base.errors import InputError, check_format, one_of
from cultus._base.files import PathLike, read_toml
from cultus._base.keys import join_key
from cultus._base.schema import (
    Fish,
    Name,
    Named,
    Section,
    Share,
    Year,
    as_dict,
    between,
    choice,
    validated,
    whole,
)
from cultus._model.hatchery import Hatchery
from cultus._model.named_stages import FIXED_STAGES, NamedStage, check_stages, makes_the_curve
from cultus._model.predator import PRESETS
from cultus._model.stage_actions import MULTIPLIERS, Dollars, Times

FORMAT = 1
InterventionsLike = PathLike | Mapping[str, Any]


class Level(Section):
    """One level of an intervention. `docs/plan.md` says what each key means."""

    kind: str
    start: Year | None = None
    end: Year | None = None
    cost: Dollars = 0.0
    annual_cost: Dollars = 0.0
    chance: Share = 1.0
    effect_sigma: Annotated[float, between(0, 5)] = 0.0
    source: Name | None = None


class Releases(Level):
    smolts: Fish = 0.0
    fry: Fish = 0.0
    broodstock: Fish | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.smolts or self.fry):
            raise InputError("smolts: is missing. Give the smolts or the fry released each year.")
        if self.chance < 1:
            raise InputError(
                "chance: a hatchery's releases are always made. Give effect_sigma instead, for "
                "how uncertain their survival is."
            )
        return self


class Removal(Level):
    fishing_mortality: Annotated[float, between(1e-3, 100)]
    predators: Annotated[float, between(1, 1e12)]
    k: Annotated[float, between(1e-15, 1)]
    compensation: Annotated[float, between(1e-3, 1e6)]
    life_history: Annotated[str, choice(*PRESETS)] = "2008"


class Gain(Level):
    stage: Name
    survival: Times | None = None
    low_density: Times | None = None
    capacity: Times | None = None
    ramp: Annotated[int, whole(1, limits.YEARS)] = 1

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [name for name in MULTIPLIERS if getattr(self, name) is not None]
        if not given:
            raise InputError("survival: is missing. Give it, low_density or capacity, such as 1.5.")
        if self.stage in ("marine_survival", "en_route", "pre_spawn") and given != ["survival"]:
            raise InputError(f"{given[-1]}: this stage has no capacity. Give survival instead.")
        return self


_KINDS: dict[str, type[Level]] = {"hatchery": Releases, "predator_removal": Removal, "gain": Gain}


class _File(Section):
    format: int = FORMAT
    discount_rate: Share = 0.0
    hatchery: Hatchery | None = None
    stages: tuple[NamedStage, ...] | None = None
    interventions: Named[Named[Any]]


@dataclass(frozen=True)
class Interventions:
    levels: dict[str, list[Level]] = field(default_factory=dict)
    """By the intervention's name."""
    hatchery: dict[str, Any] | None = None
    """The keys of a scenario's `[hatchery]` table that the user gave."""
    discount_rate: float = 0.0
    stages: tuple[NamedStage, ...] = ()
    """Those of life in fresh water, among which the fitted curve's crowding is shared out."""


def read_interventions(source: InterventionsLike | None) -> Interventions:
    if source is None:
        return Interventions()
    is_file = not isinstance(source, Mapping)
    keys = dict(source) if isinstance(source, Mapping) else read_toml(source)
    try:
        check_format(keys.get("format", FORMAT), FORMAT)
        given = validated(lambda: _File(**keys))
        if not given.interventions:
            raise InputError("interventions: is empty. Add one, as in [interventions.Hatchery].")
        levels = {name: _levels(name, own) for name, own in given.interventions.items()}
        _check_parents(levels, given.hatchery)
        _check_stages(levels, given.stages or ())
    except InputError as error:
        raise InputError(f"{source}: {error}" if is_file else str(error)) from None
    hatchery = None
    if given.hatchery:
        own = as_dict(given.hatchery)
        hatchery = {key: own[key] for key in own if key in given.hatchery.model_fields_set}
    return Interventions(levels, hatchery, given.discount_rate, given.stages or ())


def _levels(name: str, keys: Mapping[str, Any]) -> list[Level]:
    """Any key may be a list, with a value for each level."""
    where = join_key(["interventions", name])
    if "kind" not in keys:
        raise InputError(f"{where}.kind: is missing. Choose from {', '.join(map(repr, _KINDS))}.")
    kind = _KINDS[one_of(f"{where}.kind", keys["kind"], _KINDS)]
    lists = {key: own for key, own in keys.items() if isinstance(own, list | tuple)}
    sizes = {len(own) for own in lists.values()}
    if len(sizes) > 1 or 0 in sizes:
        said = ", ".join(f"{key} has {len(own)}" for key, own in lists.items())
        raise InputError(f"{where}: each list needs one value for every level, but {said}.")
    levels = []
    for at in range(max(sizes, default=1)):
        own = {**keys, **{key: values[at] for key, values in lists.items()}}
        try:
            levels.append(validated(partial(kind, **own)))
        except InputError as error:
            raise InputError("\n".join(f"{where}.{t}" for t in str(error).splitlines())) from None
    if len(set(levels)) < len(levels):
        raise InputError(f"{where}: two of its levels are the same. Remove one.")
    return levels


def _check_stages(levels: dict[str, list[Level]], stages: tuple[NamedStage, ...]) -> None:
    if makes_the_curve(stages):
        raise InputError(
            "stages: the curve is fitted, so give each its share of crowding, and no capacity."
        )
    if stages:
        check_stages(stages)
    for place, stage in enumerate(stages):
        if stage.name in FIXED_STAGES:
            raise InputError(f"stages.{place}.name: {stage.name!r} is already a stage. Rename it.")
    known = [*(own.name for own in stages), *(own for own in FIXED_STAGES if own != "releases")]
    for name, each in levels.items():
        for level in each:
            if isinstance(level, Gain):
                one_of(join_key(["interventions", name, "stage"]), level.stage, known)


def _check_parents(levels: dict[str, list[Level]], hatchery: Hatchery | None) -> None:
    """Releases that need no parents flatter a hatchery, so nobody gets them without asking."""
    releases = [own for each in levels.values() for own in each if isinstance(own, Releases)]
    is_captive = hatchery is not None and "pnob" in hatchery.model_fields_set
    for young in ("smolts", "fry"):
        needed = [f"{young}_per_broodstock"] * (not is_captive) + ["fry_survival"] * (
            young == "fry"
        )
        for key in needed if any(getattr(own, young) for own in releases) else ():
            if getattr(hatchery, key, None) is None:
                raise InputError(
                    f"hatchery.{key}: is missing, and releases of {young} need it. Give it in a "
                    "[hatchery] table."
                )
