"""A stage of the life cycle: what every recruitment curve has besides its own parameters."""

import math
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainValidator, StrictBool, model_serializer, model_validator

from cultus._base import limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, suggest
from cultus._base.schema import (
    Bounds,
    Checked,
    Fish,
    Named,
    Section,
    Year,
    between,
    described,
    either,
    list_of,
)
from cultus._model.covariate import Covariate
from cultus._model.named_stages import NamedStage, check_stages, collapsed, makes_the_curve
from cultus._model.schedule import Schedule, schedule_of

ByLine = float | tuple[float, ...] | None
MOST_LINES = 8
LARGE = 1e30
SMALL = 1e-30
# These parameters are 0 unless given. Only a curve that is given them has them among its states.
DRIFT_AND_START = ("drift_sd", "last_drift", "last_noise")
_OF_A_CHAIN = ("alpha", "half_saturation")
Number = Annotated[float, between(-LARGE, LARGE)]
Positive = Annotated[float, between(SMALL, LARGE)]


class ParameterCheck(Bounds):
    """A parameter is one number, or a list with one for each cycle line."""

    def by_line(self, value: object) -> ByLine:
        if not isinstance(value, list | tuple):
            return self(value)
        if not 1 <= len(value) <= MOST_LINES:
            raise InputError(f": has {len(value)} cycle lines. Give 1 to {MOST_LINES}.")
        return tuple(map(self, value))

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return PlainValidator(self.by_line).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, *_: object) -> dict[str, Any]:
        return either(self.schema, list_of(self.schema) | {"maxItems": MOST_LINES})


class NormalPrior(Section):
    mean: Number = described("The centre of the prior.", "the parameter's")
    sd: Positive = described("The standard deviation of the prior.", "the parameter's")


class Axis(Section):
    """The values that a grid tries for one parameter, and their prior weights."""

    values: tuple[Number, ...] | None = described(
        "The values to try.", "the parameter's", default=None
    )
    first: Number | None = described(
        "In place of `values`, the first of evenly spaced values.", "the parameter's", default=None
    )
    last: Number | None = described("The last of them.", "the parameter's", default=None)
    step: Positive | None = described("The distance between them.", "the parameter's", default=None)
    weights: tuple[Fish, ...] | None = described(
        "A prior weight for each value. By default they are equal.", "ratio", default=None
    )
    prior: NormalPrior | None = described("A normal prior, as `{ mean, sd }`.", default=None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        size = len(self.points())
        if self.weights is not None and (len(self.weights) != size or not any(self.weights)):
            raise InputError(f"weights: needs {size} weights, one a value, and not all zero.")
        return self

    def points(self) -> Floats:
        if self.values and (self.first, self.last, self.step) == (None, None, None):
            return np.array(self.values)
        if self.values or self.first is None or self.last is None or self.step is None:
            raise InputError(": needs either values, or first, last and step.")
        steps = (self.last - self.first) / self.step
        if not 0 <= steps < limits.STATES:
            raise InputError(f": must run up from first to last in under {limits.STATES:,} steps.")
        return self.first + self.step * np.arange(math.floor(steps + 1e-9) + 1, dtype=float)

    def log_prior(self) -> Floats:
        points = self.points()
        with np.errstate(divide="ignore"):
            log_weights: Floats = np.log(self.weights or np.ones_like(points))
        if self.prior:
            log_weights -= 0.5 * ((points - self.prior.mean) / self.prior.sd) ** 2
        return log_weights


def _draw_column(value: Any) -> tuple[Any, ...]:
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.empty(0)
    if array.dtype.kind not in "if" or array.ndim not in (1, 2) or array.size == 0:
        raise InputError(": must be a list of numbers, or one such list for each cycle line.")
    rows = array.astype(float).tolist()
    return tuple(rows if array.ndim == 1 else map(tuple, rows))


class Stage(Section):
    """A parameter that is given a value keeps it. The others come from `grid` or `draws`."""

    curve: str = described("The name of the curve, which decides what other parameters it has.")
    unit: Annotated[float, between(1e-6, 1e9)] = described(
        "One unit of the curve's abundances: 1000 for a curve that was published in thousands.",
        "fish",
        default=1.0,
    )
    alpha: Annotated[ByLine, ParameterCheck(0, LARGE)] = described(
        "Productivity, which for most curves is the offspring of one parent at low abundance.",
        "offspring a parent",
        default=None,
    )
    sigma: Annotated[ByLine, ParameterCheck(0, 100)] = described(
        "The standard deviation of each year's new noise.", "log scale", default=None
    )
    rho: Annotated[ByLine, ParameterCheck(-0.9999, 0.9999)] = described(
        "The share of the previous brood's noise that is kept. By default it is 0.",
        "correlation",
        default=None,
    )
    drift_sd: Annotated[ByLine, ParameterCheck(0, 100)] = described(
        "The long-run standard deviation of the slow drift in productivity. By default there is "
        "none.",
        "log scale",
        default=None,
    )
    last_drift: Annotated[ByLine, ParameterCheck(-100, 100)] = described(
        "The drift of `last_brood`, from which later broods step on. By default it is 0.",
        "log scale",
        default=None,
    )
    last_noise: Annotated[ByLine, ParameterCheck(-100, 100)] = described(
        "The noise of `last_brood`, of which the next brood keeps the share `rho`. By default "
        "it is 0.",
        "log scale",
        default=None,
    )
    last_brood: Year | None = described(
        "The brood that `last_drift` and `last_noise` belong to. By default it is the year "
        "before `first_year`.",
        "year",
        default=None,
    )
    ceiling: Annotated[float, between(1, LARGE)] | None = described(
        "The most offspring that one brood can have.", "fish", default=None
    )
    productivity: Annotated[Schedule, schedule_of(Bounds(0, 1e6))] = described(
        "Multiplies the offspring, by brood year.", "ratio", default=1.0
    )
    productivity_trend: Annotated[float, between(-0.5, 0.5)] = described(
        "Compounds each year after the first fished one: -0.02 is a 2% decline.",
        "proportion a year",
        default=0.0,
    )
    covariates: Named[Covariate] | None = described(
        "Series that move productivity, such as the sea's temperature, by name.", default=None
    )
    likelihood_sigma: Annotated[float, between(1e-6, 100)] | None = described(
        "The spread of log counts about the curve, for a grid's posterior. Leave it out if "
        "`sigma` is on the grid.",
        "log scale",
        default=None,
    )
    grid: Named[Axis] | None = described(
        "For each uncertain parameter, the values to weigh against `counts`.", default=None
    )
    draws: Named[Annotated[tuple[Any, ...], Checked(_draw_column, {"type": "array"})]] | None = (
        described(
            "A list of posterior draws for each uncertain parameter, and optionally a `weight`.",
            default=None,
        )
    )
    paired: StrictBool | None = described(
        "For the curve from smolts to recruits: its draws go with those of the `smolts` curve, "
        "since both were fitted together.",
        default=None,
    )
    stages: tuple[NamedStage, ...] | None = described(
        "The named stages that it is a chain of, in order. They make a Beverton-Holt curve, so "
        "`curve`, `alpha` and `half_saturation` are left out, unless they give `crowding`.",
        default=None,
    )

    @staticmethod
    def shape(parents: Floats, values: Mapping[str, Floats]) -> Floats:
        """Median offspring over `alpha`, with abundances in the curve's unit."""
        raise NotImplementedError

    def median(self, parents: Floats, values: Mapping[str, Floats]) -> Floats:
        """Median offspring, from fish to fish, at the productivity of the last known brood."""
        alpha = values["alpha"] * np.exp(values.get("last_drift", 0))
        return self.unit * alpha * self.shape(parents / self.unit, values)

    def has(self, name: str) -> bool:
        """Whether a parameter has a value, a grid or draws."""
        return getattr(self, name) is not None or name in (self.grid or self.draws or {})

    @classmethod
    @cache
    def parameters(cls) -> dict[str, ParameterCheck]:
        return {
            name: check
            for name, field in cls.__pydantic_fields__.items()
            for check in field.metadata
            if isinstance(check, ParameterCheck)
        }

    @cached_property
    def lines(self) -> int:
        """How many cycle lines there are."""
        sizes = {len(self._source(name)) for name in self.parameters()} - {1}
        if len(sizes) > 1 or max(sizes, default=1) > MOST_LINES:
            raise InputError(f": its parameters disagree on the cycle lines: {sorted(sizes)}.")
        return max(sizes, default=1)

    @cached_property
    def size(self) -> int:
        """How many states there are, over all lines."""
        if self.draws:
            return self.lines * int(np.shape(next(iter(self.draws.values())))[-1])
        return math.prod(len(axis.points()) for axis in self.free_axes().values())

    def _source(self, name: str) -> tuple[Any, ...]:
        """A parameter's value or draws, for each line or once for all."""
        value = getattr(self, name)
        if value is not None:
            return value if isinstance(value, tuple) else (value,)
        column = (self.draws or {}).get(name, (0.0,))
        return column if isinstance(column[0], tuple) else (column,)

    def column(self, name: str) -> Floats:
        """A parameter that is not on the grid, by line and state. Either may have length 1."""
        source = self._source(name)
        return np.array(source, dtype=float).reshape(len(source), -1)

    def free_axes(self) -> dict[str, Axis]:
        grid = self.grid or {}
        return {name: axis for name, axis in grid.items() if getattr(self, name) is None}

    def check_complete(self, key: str) -> None:
        """Hypotheses may fill parameters in, so this waits until they have."""
        for name in self.parameters():
            if name not in ("rho", *DRIFT_AND_START) and not self.has(name):
                raise InputError(f"{key}.{name}: is missing. Give a value, a grid or draws.")

    @model_serializer(mode="wrap")
    def _without_what_its_stages_give(self, dump: Any):  # type: ignore[no-untyped-def]
        keys = dump(self)
        for name in _OF_A_CHAIN if makes_the_curve(self.stages) else ():
            keys.pop(name, None)
        return keys

    def _take_stages(self, stages: tuple[NamedStage, ...]) -> None:
        check_stages(stages)
        if not makes_the_curve(stages):
            if self.curve in ("power", "survival"):
                raise InputError(f"stages: a {self.curve} curve has no crowding to share out.")
            return
        given = {*self.model_fields_set, *(self.grid or ()), *(self.draws or ())}
        if self.curve != "beverton_holt" or given & {*_OF_A_CHAIN}:
            raise InputError(
                "stages: make a Beverton-Holt curve by themselves. Remove curve and its "
                "parameters, or to keep them give each stage its share of crowding."
            )
        for name, value in collapsed(stages).items():
            # The model is frozen, but nobody has seen it yet.
            object.__setattr__(self, name, value)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stages is not None:
            self._take_stages(self.stages)
        if self.grid and self.draws:
            raise InputError("draws: cannot be used together with a grid. Remove one.")
        if self.grid:
            self._check_grid(self.grid)
        if self.draws:
            self._check_draws(self.draws)
        if self.lines > 1 and self.grid:
            raise InputError("grid: cannot be used with cycle lines. Give draws.")
        if self.lines > 1 and (self.has("drift_sd") or self.has("last_drift")):
            raise InputError("drift_sd: a curve with cycle lines cannot drift. Use 'larkin'.")
        if self.covariates:
            self._check_covariates(self.covariates)
        return self

    def _check_covariates(self, covariates: Mapping[str, Covariate]) -> None:
        if self.lines > 1 or self.grid:
            raise InputError("covariates: cannot be used with cycle lines or a grid. Give draws.")
        for name, own in covariates.items():
            if isinstance(own.effect, tuple) and len(own.effect) != self.size:
                raise InputError(
                    f"covariates.{name}.effect: has {len(own.effect):,} draws, which must pair "
                    f"with the curve's {self.size:,}. Give as many, or one number."
                )

    def _check_grid(self, grid: Mapping[str, Axis]) -> None:
        points = {name: axis.points() for name, axis in grid.items()}
        size = math.prod(map(len, points.values()))
        if size > limits.STATES:
            raise InputError(f"grid: {size:,} states is over the limit of {limits.STATES:,}.")
        if grid.keys() & {"rho", *DRIFT_AND_START} or self.curve == "larkin":
            raise InputError(
                "grid: its likelihood has no rho, no drift and no earlier years. Give draws."
            )
        if self.likelihood_sigma is None and "sigma" not in self.free_axes():
            raise InputError("likelihood_sigma: is missing. Give it, or put sigma on the grid.")
        if self.likelihood_sigma is not None and "sigma" in self.free_axes():
            raise InputError(
                "likelihood_sigma: would leave the sigma on the grid at its prior. Remove it."
            )
        self._check_columns("grid", points, self.parameters())

    def _check_draws(self, draws: Mapping[str, tuple[Any, ...]]) -> None:
        columns = {name: np.array(column) for name, column in draws.items()}
        sizes = {column.shape[-1] for column in columns.values()}
        if len(sizes) > 1 or max(sizes) > limits.STATES:
            raise InputError(
                f"draws: need one length, up to {limits.STATES:,}, not {sorted(sizes)}."
            )
        self._check_columns("draws", columns, {**self.parameters(), "weight": Bounds(0, LARGE)})
        if "weight" in columns and (columns["weight"].ndim > 1 or not columns["weight"].any()):
            raise InputError("draws.weight: must be one list, and not all zero.")

    @staticmethod
    def _check_columns(
        key: str, columns: Mapping[str, Floats], known: Mapping[str, Bounds]
    ) -> None:
        for name, column in columns.items():
            if name not in known:
                raise InputError(f"{key}.{name}: is not in this curve. {suggest(name, known)}")
            try:
                known[name](float(column.min()))
                known[name](float(column.max()))
            except InputError as error:
                raise InputError(f"{key}.{name}{error}") from None
