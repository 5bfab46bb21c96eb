"""A stock: its starting spawners, its ages at return, and how spawners make recruits."""

import math
from collections.abc import Container, Iterator, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_serializer, model_validator

from cultus._base import limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._base.schema import (
    FISH,
    Checked,
    Fish,
    FrozenDict,
    Name,
    Named,
    Section,
    Share,
    Year,
    as_share,
    between,
    choice,
    described,
    either,
    table_of,
    whole,
)
from cultus._model.by_draw import ByDraw, CountedSmolts, StartDraws, require_typical
from cultus._model.curves import Curve
from cultus._model.hatchery import Hatchery
from cultus._model.life_history import (
    AGES,
    Eggs,
    Ocean,
    ShareByAge,
    Vulnerability,
    ages_from,
    table_by_age,
)
from cultus._model.named_stages import FIXED_STAGES
from cultus._model.posterior import States, states_of
from cultus._model.schedule import Schedule, schedule_of
from cultus._model.stage import Stage


class MarineSurvival(Section):
    mean: Annotated[Schedule, schedule_of(as_share)] = described(
        "The mean survival from smolt to recruit, by the year in which the smolts leave.",
        "proportion",
    )
    cv: Annotated[float, between(0, 100)] = described(
        "The coefficient of variation of survival from year to year.", "ratio", default=0.0
    )
    min: Share = described("A lower draw is raised to this.", "proportion", default=0.0)
    max: Share = described("A higher draw is cut to this.", "proportion", default=1.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max < self.min:
            raise InputError(f"max: {self.max} is below min, {self.min}. Raise it.")
        return self


class Count(Section):
    """What was counted of one brood."""

    brood_year: Year = described("The year in which the brood's parents spawned.", "year")
    spawners: Fish | None = described("The brood's parents.", "fish", default=None)
    smolts: Fish | None = described("The brood's smolts.", "fish", default=None)
    recruits: Fish | None = described(
        "The brood's returns at all ages, before fishing.", "fish", default=None
    )
    spawner_factor: Annotated[float, between(1e-3, 1e3)] | None = described(
        "Multiplies the spawners, as for a known loss before spawning.", "ratio", default=None
    )

    def of(self, life_stage: str) -> float | None:
        count: float | None = getattr(self, life_stage)
        if life_stage == "spawners" and count is not None:
            return count * (self.spawner_factor or 1)
        return count


def _total_or_by_age(value: object) -> float | dict[str, float]:
    if not isinstance(value, Mapping):
        return FISH(value)
    if unknown := [age for age in value if str(age) not in AGES]:
        raise InputError(f": {unknown[0]!r} must be a total age from 1 to {len(AGES)}.")
    return FrozenDict((str(age), FISH(fish)) for age, fish in value.items() if fish is not None)


_Recruits = Annotated[
    float | dict[str, float], Checked(_total_or_by_age, either(FISH.schema, table_of(FISH.schema)))
]


class Stock(Section):
    spawners: tuple[Fish, ...] = described(
        "The spawners of the first years. Fishing starts in the year after the focal stock's "
        "last given count.",
        "fish",
    )
    ages: Named[Share] = described(
        "The share of a brood that returns at each total age, as in `{ 4 = 0.9, 5 = 0.1 }`. "
        "Give this or `maturation`.",
        "proportion",
        default=FrozenDict(),
    )
    maturation: Annotated[dict[str, float], table_by_age(as_share)] | None = described(
        "In place of `ages`, with an `ocean` table: the share of the fish at sea that mature at "
        "each total age, which is 1 at the oldest.",
        "proportion",
        default=None,
    )
    counted_recruits: Named[_Recruits] | None = described(
        "Recruits that were counted, which take the place of the curve's. Give each brood year "
        "a total, or a table by age such as `{ 2019 = { 4 = 5200 } }`.",
        "fish",
        default=None,
    )
    counted_smolts: Named[CountedSmolts] | None = described(
        "Smolts that were counted, by brood year. They take the place of the curve's and of any "
        "releases, so that only their survival is drawn.",
        default=None,
    )
    start_draws: StartDraws | None = described(
        "Posterior draws of the first spawners and recruits, where the counts are rough.",
        default=None,
    )
    benchmarks: Named[ByDraw] | None = described(
        "Reference points that objectives can name, such as `s_gen`. Each is one number, or a "
        "list with a value for each draw of the stock's first curve.",
        "fish",
        default=None,
    )
    generation: Annotated[int, whole(1, limits.OLDEST_AGE)] | None = described(
        'The years in an objective\'s window of `"generation"`. By default it is the mean age.',
        "years",
        default=None,
    )
    dominant_year: Year | None = described(
        "For a stock with a four-year cycle, any year of its dominant line.", "year", default=None
    )
    last_year: Year | None = described(
        "The end of the stock's own horizon, if that is before the end of the run. Its objectives "
        "end there unless they have a `to_year`, and so does the mean of its annual catch.",
        "year",
        default=None,
    )
    return_years: Annotated[str, choice("even", "odd")] | None = described(
        "For a line of pink salmon, the years in which it returns. Its objectives skip the "
        "other years, and a hatchery releases nothing for them.",
        default=None,
    )
    female_share: Annotated[float, between(1e-3, 1)] | None = described(
        "Where spawners are counted as females, their share of the fish that live to spawn. The "
        "curve, objectives and trajectories of spawners are then in females, while runs, catch "
        "and broodstock are of both sexes.",
        "proportion",
        default=None,
    )
    price: Annotated[float, between(0, 1e6)] | None = described(
        "The price of the catch. A companion's is by default the focal stock's. Without a price "
        "there is no revenue.",
        "dollars a fish",
        default=None,
    )
    smolt_age: Annotated[int, whole(0, limits.OLDEST_SMOLT_AGE)] = described(
        "The time from spawning to leaving the lake, which dates releases. A stock without a "
        "`smolts` curve leaves at least a year before its youngest fish return.",
        "years",
        default=2,
    )
    start_smolts: tuple[Fish, ...] | None = described(
        "The natural smolts of the first `smolt_age` years, whose parents spawned before the run.",
        "fish",
        default=None,
    )
    smolts: Curve | None = described("The curve from spawners to smolts.", default=None)
    recruits: Curve | None = described(
        "The curve that makes recruits: from smolts if there is a `smolts` curve, and otherwise "
        "from spawners.",
        default=None,
    )
    marine_survival: MarineSurvival | None = described(
        "Takes the place of `recruits` after a `smolts` curve.", default=None
    )
    counts: tuple[Count, ...] | None = described(
        "Past counts by brood. They are the data of a grid, and are drawn in figures.", default=None
    )
    vulnerability: Vulnerability | None = described(
        "At a mixed-stock rate u, this stock loses 1 - (1 - u) to this power. By default it is 1. "
        "It may be a table by age.",
        "exponent",
        default=None,
    )
    kept: ShareByAge | None = described(
        "The share of the fish hooked in its mixed-stock and terminal fisheries that are kept, by "
        "default all. It may be a table by age.",
        "proportion",
        default=None,
    )
    release_mortality: Share | None = described(
        "The share of the rest that die. By default none do.", "proportion", default=None
    )
    en_route_mortality: Annotated[Schedule, schedule_of(as_share)] | None = described(
        "The share of the fish past the mixed-stock fishery that die before they reach their "
        "own river.",
        "proportion",
        default=None,
    )
    en_route_sd: Annotated[float, between(0, 0.5)] | None = described(
        "The standard deviation of that share from year to year.", "proportion", default=None
    )
    terminal_price: Annotated[float, between(0, 1e6)] | None = described(
        "The price of a fish caught in the stock's terminal fishery. By default it is `price`.",
        "dollars a fish",
        default=None,
    )
    age_variation: Annotated[float, between(0, 5)] | None = described(
        "Each brood's share at each age is multiplied by lognormal noise of this standard "
        "deviation, and the shares are then scaled to sum to 1.",
        "log scale",
        default=None,
    )
    extinction_threshold: Fish | None = described(
        "Fewer spawners than this in a year become none. A whole generation without spawners "
        "is extinction.",
        "fish",
        default=None,
    )
    shared_noise: Annotated[float, between(-1, 1)] | None = described(
        "The correlation of the stock's yearly noise with a factor that its region has in "
        "common. Two stocks' noise is correlated by the product of theirs.",
        "correlation",
        default=None,
    )
    shared_drift: Annotated[float, between(-1, 1)] | None = described(
        "The same for the steps of its drift, which have a common factor of their own.",
        "correlation",
        default=None,
    )
    shared_outlook: Annotated[float, between(-1, 1)] | None = described(
        "The same for the rank of the posterior draw that a trial takes, where the draws are "
        "ranked by the recruits that they expect today.",
        "correlation",
        default=None,
    )
    region: Name | None = described(
        "Those three factors are shared only within a region. Stocks that name none are in one.",
        default=None,
    )
    hatchery: Hatchery | None = described("The biology of the stock's hatchery fish.", default=None)
    ocean: Ocean | None = described(
        "Its ages at sea, for a stock that is fished before it matures.", default=None
    )
    eggs: Eggs | None = described("Its eggs by age, and their trends.", default=None)
    outside_strays: Annotated[Schedule, schedule_of(FISH)] | None = described(
        "Unmarked hatchery fish from outside the scenario that enter its river each year.",
        "fish",
        default=None,
    )
    outside_trait: Annotated[float, between(-1e4, 1e4)] | None = described(
        "The trait of those strays, and of any whose hatchery has no `fitness` table. By default "
        "it is this stock's `hatchery_optimum`.",
        "trait",
        default=None,
    )

    @model_validator(mode="before")
    @classmethod
    def _check_one_way_of_giving_ages(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and None not in (data.get("ages"), data.get("maturation")):
            raise InputError("maturation: and ages both say when fish return. Keep one.")
        return data

    @model_serializer(mode="wrap")
    def _without_worked_out_ages(self, dump: Any):  # type: ignore[no-untyped-def]
        keys = dump(self)
        if self.maturation is not None:
            keys.pop("ages", None)
        return keys

    @model_validator(mode="after")
    def _check_stock(self) -> Self:
        if not self.spawners:
            raise InputError("spawners: is empty. Give the spawners of the first years.")
        self._check_ages()
        self._check_stages()
        self._check_counts()
        _check_start_draws(self)
        if self.en_route_sd and self.en_route_mortality is None:
            raise InputError("en_route_sd: needs an en_route_mortality to vary about. Add one.")
        return self

    def _check_ages(self) -> None:
        if self.maturation is not None:
            # The model is frozen, but nobody has seen it yet.
            object.__setattr__(self, "ages", ages_from(self.maturation, self.ocean))
        if not self.ages:
            raise InputError("ages: is missing. Give it a value.")
        for age in self.ages:
            if age not in AGES:
                raise InputError(f"ages: {age!r} must be a total age from 1 to {len(AGES)}.")
        total = math.fsum(self.ages.values())
        if abs(total - 1) > 1e-6:
            raise InputError(f"ages: the shares {dict(self.ages)} sum to {total:g}. Make it 1.")
        if self.return_years and any(int(age) % 2 and self.ages[age] for age in self.ages):
            raise InputError(
                f"return_years: fish of an odd age would not return in {self.return_years} years. "
                "Give only even ages, such as { 2 = 1 } for pink salmon."
            )

    def _check_stages(self) -> None:
        names = [name for name, _, _ in named_stages(self)]
        for name, curve, place in named_stages(self):
            if names.count(name) > 1 or (name in FIXED_STAGES and name != curve):
                raise InputError(
                    f"{curve}.stages.{place}.name: {name!r} is that of another stage. Rename it."
                )
        if (first := self.smolts or self.recruits) and (first.paired or first.curve == "survival"):
            raise InputError(
                "recruits: only a curve that follows smolts can be paired, or be a survival."
            )
        if self.smolts is None:
            if self.recruits is None:
                raise InputError("recruits: is missing. Give a curve from spawners to recruits.")
            for key in ("marine_survival", "start_smolts", "counted_smolts"):
                if getattr(self, key) is not None:
                    raise InputError(f"{key}: needs a smolts curve, and this stock has one stage.")
            return
        if (self.recruits is None) == (self.marine_survival is None):
            raise InputError("smolts: must be followed by recruits or marine_survival, not both.")
        if self.recruits and self.recruits.curve == "larkin":
            raise InputError("recruits.curve: 'larkin' works on spawners, so cannot follow smolts.")
        if self.smolt_age >= (youngest := youngest_age(self)):
            raise InputError(
                f"smolt_age: {self.smolt_age} must be below the youngest age at return, {youngest}."
            )
        if self.start_smolts is not None and len(self.start_smolts) != self.smolt_age:
            raise InputError(f"start_smolts: needs {self.smolt_age} years, as many as smolt_age.")

    def _check_counts(self) -> None:
        for brood in self.counted_recruits or ():
            if not brood.isdecimal():
                raise InputError(f"counted_recruits: {brood!r} must be a brood year.")
        seen = set()
        for row in self.counts or ():
            if row.brood_year in seen:
                raise InputError(f"counts: brood year {row.brood_year} is given twice.")
            seen.add(row.brood_year)
        for name, stage in stages_of(self).items():
            if not stage.free_axes():
                continue
            parents, offspring = counted_pairs(self, name)
            if self.counts and not parents.size:
                raise InputError(f"counts: no brood has both {parents_of(self, name)} and {name}.")
            if not (parents.all() and offspring.all()):
                raise InputError("counts: a zero has no logarithm for the grid. Leave it out.")


def _check_start_draws(stock: Stock) -> None:
    if (start := stock.start_draws) is None:
        return
    if start.spawners is not None:
        if len(start.spawners) != len(stock.spawners):
            raise InputError(
                f"start_draws.spawners: has {len(start.spawners)} years, and spawners has "
                f"{len(stock.spawners)}. Give the same years, or remove start_draws."
            )
        for fish, draws in zip(stock.spawners, start.spawners, strict=True):
            require_typical("spawners", fish, draws)
    counted = _counts_by_age(stock)
    for brood, by_age in (start.recruits or {}).items():
        for age, draws in by_age.items():
            if not brood.isdecimal() or age not in AGES:
                raise InputError(
                    f"start_draws.recruits: {brood}.{age} must be a brood year and an age."
                )
            if (count := counted.get((int(brood), int(age)))) is not None:
                require_typical(f"counted_recruits.{brood}", count, draws)


def stages_of(stock: Stock) -> dict[str, Stage]:
    """The stages that have a curve, in order, each named for what it makes."""
    stages = {"smolts": stock.smolts, "recruits": stock.recruits}
    return {name: stage for name, stage in stages.items() if stage is not None}


def parents_of(stock: Stock, stage: str) -> str:
    return "smolts" if stage == "recruits" and stock.smolts else "spawners"


def named_stages(stock: Stock) -> Iterator[tuple[str, str, int]]:
    """Each one's name, its curve and its place there."""
    for curve, stage in stages_of(stock).items():
        yield from ((own.name, curve, place) for place, own in enumerate(stage.stages or ()))


def counted_pairs(stock: Stock, stage: str) -> tuple[Floats, Floats]:
    """Parents and offspring, of the broods in which both were counted."""
    pairs = [(row.of(parents_of(stock, stage)), row.of(stage)) for row in stock.counts or ()]
    both = np.array([pair for pair in pairs if None not in pair], dtype=float).reshape(-1, 2)
    return both[:, 0], both[:, 1]


def returns_in(stock: Stock, year: int) -> bool:
    return stock.return_years in (None, "odd" if year % 2 else "even")


def counts_females(stock: Stock) -> bool:
    """Whether its spawners are counted as females."""
    return stock.female_share not in (None, 1)


def counted_returns(stock: Stock) -> Iterator[tuple[int, int, ByDraw]]:
    """Each brood year and age that was counted, with its fish or their draws."""
    drawn = (stock.start_draws and stock.start_draws.recruits) or {}
    found: dict[tuple[int, int], ByDraw] = {**_counts_by_age(stock)}
    found |= {(int(b), int(age)): fish for b in drawn for age, fish in drawn[b].items()}
    return ((brood, age, fish) for (brood, age), fish in found.items())


def _counts_by_age(stock: Stock) -> dict[tuple[int, int], float]:
    """By brood year and age. A total is split by `ages`."""
    found: dict[tuple[int, int], float] = {}
    for brood, fish in (stock.counted_recruits or {}).items():
        if not isinstance(fish, Mapping):
            fish = {age: share * fish for age, share in stock.ages.items()}
        found |= {(int(brood), int(age)): own for age, own in fish.items()}
    return found


def draw_lists(stock: Stock, benchmarks: Container[str]) -> list[tuple[str, int]]:
    """The key and the length of each list whose draws pair with those of the first stage."""
    known = (stock.benchmarks or {}).items()
    columns = [(f"benchmarks.{name}", fish) for name, fish in known if name in benchmarks]
    for brood, counted in (stock.counted_smolts or {}).items():
        columns += [(f"counted_smolts.{brood}.{origin}", fish) for origin, fish in counted]
    if stock.start_draws:
        columns += [(f"start_draws.{name}", fish) for name, fish in stock.start_draws.columns()]
    return [(name, len(fish)) for name, fish in columns if isinstance(fish, tuple)]


def states_of_stage(stock: Stock, stage: str) -> States:
    return states_of(stages_of(stock)[stage], *counted_pairs(stock, stage))


def youngest_age(stock: Stock) -> int:
    return min(int(age) for age, share in stock.ages.items() if share > 0)


def smolt_age_of(stock: Stock) -> int:
    return min(stock.smolt_age, youngest_age(stock) - 1)


def generation_of(stock: Stock) -> int:
    """The mean age at return, to the nearest year."""
    return round(sum(int(age) * share for age, share in stock.ages.items()))
