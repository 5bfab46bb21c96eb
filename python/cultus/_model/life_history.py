"""A stock's years at sea and its eggs, as the tables of a scenario. Ages are total ages."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import StrictBool, model_validator

from cultus._base import limits
from cultus._base.errors import InputError
from cultus._base.schema import (
    Bounds,
    Checked,
    FrozenDict,
    Section,
    Share,
    as_share,
    between,
    choice,
    described,
    either,
    table_of,
    whole,
)

AGES = [str(age) for age in range(1, limits.OLDEST_AGE + 1)]
ByAge = float | dict[str, float]


def _table_by_age(value: object, check: Bounds) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise InputError(f": {value!r:.60} must be a table by age, such as {{ 3 = 0.7, 4 = 0.8 }}.")
    table = {}
    for age, own in value.items():
        if str(age) not in AGES:
            raise InputError(f": {age!r} must be a total age from 1 to {len(AGES)}.")
        try:
            if own is not None:
                table[str(age)] = check(own)
        except InputError as error:
            raise InputError(f"{age}{error}") from None
    return FrozenDict(table)


def table_by_age(check: Bounds) -> Checked:
    return Checked(lambda value: _table_by_age(value, check), table_of(check.schema))


def one_or_by_age(check: Bounds) -> Checked:
    def checked(value: object) -> ByAge:
        is_many = isinstance(value, Mapping | list | tuple)
        return _table_by_age(value, check) if is_many else check(value)

    return Checked(checked, either(check.schema, table_of(check.schema)))


Vulnerability = Annotated[ByAge, one_or_by_age(Bounds(0, 100))]
ShareByAge = Annotated[ByAge, one_or_by_age(as_share)]


class Ocean(Section):
    """Recruits stay the fish that would return if nobody fished at sea."""

    survival: Annotated[dict[str, float], table_by_age(Bounds(0.01, 1))] = described(
        "The share of the fish that stay at sea at an age which live to the next. It lists every "
        "age from the youngest that is fished at sea to the oldest but one.",
        "proportion",
    )
    vulnerability: Vulnerability = described(
        "At a sea rate u, 1 - (1 - u) to this power are hooked. An age that a table leaves out "
        "has 1.",
        "exponent",
        default=1.0,
    )
    kept: ShareByAge = described(
        "The share of the hooked fish that are kept, as under a size limit. An age that a table "
        "leaves out has 1.",
        "proportion",
        default=1.0,
    )
    release_mortality: Share = described(
        "The share of the released fish that die.", "proportion", default=0.0
    )
    selective: StrictBool = described(
        "Makes the sea fishery release every fish of this stock that is not marked.", default=False
    )
    price: Annotated[float, between(0, 1e6)] | None = described(
        "The price of a fish caught at sea. By default it is the stock's `price`.",
        "dollars a fish",
        default=None,
    )


class Eggs(Section):
    """Spawners are of both sexes, and count as parents by the eggs that they lay."""

    fecundity: Annotated[ByAge, one_or_by_age(Bounds(0, 1e6))] = described(
        "The eggs of a female: one number, or one for each age at return.", "eggs"
    )
    female_share: ShareByAge = described(
        "The share of the spawners that are female, in the same way.", "proportion", default=0.5
    )
    reference: Annotated[float, between(1e-3, 1e6)] | None = described(
        "The eggs of a mean spawner in the years that the curve was fitted to, and of each given "
        "spawner. By default it is that of spawners at the shares of `ages`.",
        "eggs a spawner",
        default=None,
    )
    curve_in: Annotated[str, choice("spawners", "eggs")] = described(
        "What the first curve's parents are: the eggs over `reference`, or the eggs themselves.",
        default="spawners",
    )
    fecundity_trend: Annotated[float, between(-0.2, 0.2)] = described(
        "Compounds each year after the first fished one: -0.005 is a decline of 0.5% a year.",
        "proportion a year",
        default=0.0,
    )
    age_trend: Annotated[float, between(-0.2, 0.2)] = described(
        "A brood's share at age a is multiplied by exp(this x n x a), n years after the first "
        "fished one. Below 0, fish return younger.",
        "per year and year of age",
        default=0.0,
    )
    trend_years: Annotated[int, whole(0, limits.YEARS)] | None = described(
        "How long the two trends go on. By default they do not stop.", "years", default=None
    )
    eggs_per_area: Annotated[float, between(1e-6, 1e9)] | None = described(
        "With `area`, it gives the benchmark `egg_limit`.", "eggs a unit of area", default=None
    )
    area: Annotated[float, between(1e-6, 1e12)] | None = described(
        "The habitat that the limit is for.", "any unit of area", default=None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.eggs_per_area is None) != (self.area is None):
            raise InputError("area: and eggs_per_area go together. Give both, or neither.")
        return self


def at_age(values: ByAge | None, age: int) -> float:
    """Of a vulnerability or a kept share, which is 1 unless it is given."""
    if isinstance(values, Mapping):
        return values.get(str(age), 1.0)
    return 1.0 if values is None else values


def at_nearest_age(values: ByAge, age: int) -> float:
    if not isinstance(values, Mapping):
        return values
    return values[min(values, key=lambda own: abs(int(own) - age))]


def eggs_at(eggs: Eggs, age: int) -> float:
    """Those of a spawner of either sex."""
    return at_nearest_age(eggs.fecundity, age) * at_nearest_age(eggs.female_share, age)


def mean_eggs(eggs: Eggs, ages: Mapping[str, float]) -> float:
    return sum(share * eggs_at(eggs, int(age)) for age, share in ages.items())


def ages_from(maturation: Mapping[str, float], ocean: Ocean | None) -> dict[str, float]:
    """The share of a brood's recruits at each age."""
    if ocean is None:
        raise InputError(
            "maturation: needs the survival of an [ocean] table. Add one, or give ages."
        )
    ages = sorted(map(int, maturation))
    if not ages or maturation[str(ages[-1])] != 1 or len(ages) != ages[-1] - ages[0] + 1:
        raise InputError(
            "maturation: must list every age from the youngest to the oldest, at which it is 1."
        )
    shares, at_sea = {}, 1.0
    for age in map(str, ages):
        if age not in ocean.survival and age != str(ages[-1]):
            raise InputError(f"ocean.survival: has no age {age}, which maturation needs. Add it.")
        shares[age] = at_sea * maturation[age]
        at_sea *= (1 - maturation[age]) * ocean.survival.get(age, 1)
    return FrozenDict((age, share / sum(shares.values())) for age, share in shares.items())
