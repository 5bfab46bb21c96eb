"""Objectives: tests of the last few years, with the probability that managers require."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from cultus._base import limits
from cultus._base.errors import InputError, number, proportion, unquoted
from cultus._base.schema import (
    FISH,
    Bounds,
    Checked,
    Fish,
    Name,
    Section,
    Share,
    Year,
    between,
    choice,
    described,
    either,
    list_of,
    whole,
)

SPAWNER_KINDS = ("spawners", "natural_spawners", "wild_spawners", "hatchery_spawners")
KNOWN_FROM_THE_START = (*SPAWNER_KINDS, "eggs")
GENERATION = "generation"
CYCLE = 4
PNI_KINDS = ("pni", "pni_one_way")
HATCHERY_QUANTITIES = ("broodstock", "releases", "pnob", "phos", *PNI_KINDS, "fitness")
PROPORTIONS = ("harvest_rate", "exploitation_rate", "pnob", "phos", *PNI_KINDS, "fitness")
"""The quantities that run from 0 to 1."""
_TESTED = (*KNOWN_FROM_THE_START, "run", "catch", "exploitation_rate", *HATCHERY_QUANTITIES)


def _number_or_name(value: object) -> float | str:
    value = unquoted(value)
    if isinstance(value, str) and value.isidentifier():
        return value
    return number("", value, -math.inf) if isinstance(value, int | float) else FISH(value)


_Threshold = Annotated[
    float | str, Checked(_number_or_name, either(Bounds(-1, FISH.high).schema, {"type": "string"}))
]


def _all_or_names(value: object) -> str | tuple[str, ...]:
    if value == "all":
        return "all"
    if not (isinstance(value, list | tuple) and value and all(isinstance(v, str) for v in value)):
        raise InputError(f': {value!r:.60} must be "all", or a list of stocks\' names.')
    return tuple(dict.fromkeys(value))


_Stocks = Annotated[
    str | tuple[str, ...],
    Checked(_all_or_names, either({"enum": ["all"]}, list_of({"type": "string"}))),
]


_YEARS = whole(1, limits.YEARS)
_Window = Annotated[
    int | str,
    Checked(
        lambda value: GENERATION if value == GENERATION else _YEARS.check(value),
        either(_YEARS.schema, {"enum": [GENERATION]}),
    ),
]


def last_generation(last: int, generation: int, dominant_year: int | None) -> range:
    """The years that stand for a stock in `last`. A cyclic stock's is its last dominant year."""
    if dominant_year is None:
        return range(last - generation + 1, last + 1)
    last -= (last - dominant_year) % CYCLE
    return range(last, last + 1)


class Objective(Section):
    stock: Name | None = described(
        "The stock that is tested. By default it is the focal stock.", default=None
    )
    stocks: _Stocks | None = described(
        'In place of `stock`: `"all"`, or a list. Each is tested and must meet the '
        "requirement, so the probability in the summary is that of the stock that does worst.",
        default=None,
    )
    share_of_stocks: Annotated[float, between(1e-3, 1)] | None = described(
        "Makes it one test of all `stocks` together, which passes where at least this share "
        "of them do.",
        "proportion",
        default=None,
    )
    quantity: Annotated[str, choice(*_TESTED)] = described(
        "What is tested. `spawners` include hatchery fish, and `natural_spawners` are the wild "
        "and the naturalized. PNI counts as 0 over a window that has no natural-origin spawner.",
        default="spawners",
    )
    statistic: Annotated[str, choice("mean", "geometric_mean", "trend")] | None = described(
        "What is taken over the window, by default the `mean`. A `trend` is the proportional "
        "change along a line fitted to the logs.",
        default=None,
    )
    above: _Threshold | None = described(
        "The threshold to pass, or the name of one of the stock's `benchmarks`. A value that is "
        "on it counts as above. For a trend it is a proportional change.",
        "fish",
        default=None,
    )
    below: _Threshold | None = described(
        "In place of `above`, the threshold to fall under. For a trend, -0.3 is a decline of 30%.",
        "fish",
        default=None,
    )
    times: Annotated[float, between(1e-6, 1e6)] | None = described(
        'Multiplies a benchmark that is named: 0.8 with `above = "s_msy"` is 80% of each '
        "trial's own `s_msy`.",
        "ratio",
        default=None,
    )
    floor: Fish | None = described(
        "With `above`, no year of the window may be below this.", "fish", default=None
    )
    window: _Window = described(
        'How many years the statistic is taken over. `"generation"` is each stock\'s own, and at '
        "the `end` it is a cyclic stock's last dominant year.",
        "years",
        default=4,
    )
    when: Annotated[str, choice("any", "every", "end")] = described(
        "The objective is met if the test passes in `any` year, in `every` year, or at the `end`.",
        default="any",
    )
    from_year: Year | None = described(
        "The first year that is tested. By default it is the first fished year.",
        "year",
        default=None,
    )
    to_year: Year | None = described(
        "The last year that is tested. By default it is the end of the run.", "year", default=None
    )
    after: Name | None = described(
        "The name of an earlier objective. Only years after that one was met count.", default=None
    )
    at_least: Share | None = described(
        "The probability that managers require. Without this or `at_most`, the objective is "
        "only reported.",
        "proportion",
        default=None,
    )
    at_most: Share | None = described(
        "In place of `at_least`, the highest probability that they accept.",
        "proportion",
        default=None,
    )

    extra_at_most: Share | None = described(
        "The most that fishing may add to the probability of a risk. The summary then "
        "has that extra risk, over no fishing on the same draws, as `extra_NAME`.",
        "proportion",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.above is None) == (self.below is None):
            raise InputError("above: give either above or below, in fish.")
        self._check_threshold()
        if self.stock is not None and self.is_on_many:
            raise InputError("stock: names one stock, but this objective is on several. Remove it.")
        if self.after is not None and self.is_on_many:
            raise InputError("after: cannot be used in an objective on several stocks.")
        if self.floor is not None and self.above is None:
            raise InputError("floor: goes with above, not with below.")
        if self.at_least is not None and self.at_most is not None:
            raise InputError("at_most: give either at_least or at_most, not both.")
        if self.extra_at_most is not None and (self.share_of_stocks or self.at_least is not None):
            raise InputError(
                "extra_at_most: limits one stock's risk, so cannot go with at_least or "
                "share_of_stocks. Remove one."
            )
        if self.when == "end" and self.from_year is not None:
            raise InputError("from_year: has no use when = 'end', which looks at to_year alone.")
        if self.when == "every" and self.after is not None:
            raise InputError("after: cannot be used with when = 'every'.")
        return self

    def _check_threshold(self) -> None:
        side, threshold = self.side, self.threshold
        if self.statistic == "trend":
            if isinstance(threshold, str) or not -1 < threshold <= 1e3:
                raise InputError(
                    f"{side}: {threshold!r} must be a proportional change above -1, since the "
                    "statistic is a trend. For a decline of 30%, give -0.3."
                )
        elif not isinstance(threshold, str):
            number(side, threshold, FISH.low, FISH.high)
            if self.statistic == "geometric_mean" and not threshold:
                raise InputError(f"{side}: must be more than 0 for a geometric mean.")
        if self.quantity in PROPORTIONS and self.statistic != "trend":
            proportion(side, threshold)
        if self.times is not None and not isinstance(threshold, str):
            raise InputError(f"times: multiplies a benchmark, but {side} is a number. Remove it.")

    @property
    def is_on_many(self) -> bool:
        return self.stocks is not None or self.share_of_stocks is not None

    @property
    def side(self) -> str:
        return "below" if self.above is None else "above"

    @property
    def threshold(self) -> float | str:
        """Fish, the name of a benchmark, or for a trend a proportional change."""
        value: float | str = getattr(self, self.side)
        return value

    @property
    def is_wanted(self) -> bool:
        """Whether a higher probability is better."""
        return self.at_least is not None or (
            self.at_most is None and self.extra_at_most is None and self.above is not None
        )

    @property
    def is_timed(self) -> bool:
        """Whether the year in which it is met is worth reporting."""
        return self.above is not None and self.when == "any" and not self.is_on_many

    def runs_in_window(self, step: int) -> int:
        """How many values the mean has, for a stock that returns every `step` years."""
        return math.ceil(int(self.window) / step)

    def years(self, key: str, run: range, first_fished: int) -> range:
        """The years in which the trailing mean is tested, for a stock that returns every year."""
        known_from = run[0] if self.quantity in KNOWN_FROM_THE_START else first_fished
        earliest = known_from + int(self.window) - 1
        if earliest > run[-1]:
            raise InputError(f"{key}.window: {self.window} years is longer than the run.")
        for field in ("from_year", "to_year"):
            year = getattr(self, field)
            if year is not None and not earliest <= year <= run[-1]:
                raise InputError(
                    f"{key}.{field}: {year} must be from {earliest}, when the first {self.window}-"
                    f"year mean is complete, to {run[-1]}, when the run ends."
                )
        last = run[-1] if self.to_year is None else self.to_year
        first = max(first_fished, earliest) if self.from_year is None else self.from_year
        first = last if self.when == "end" else first
        if last < first:
            raise InputError(f"{key}.to_year: {last} is before the first year tested, {first}.")
        return range(first, last + 1)
