"""The curves that can be fitted, with parameters in fish, and the models that are made of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from cultus._base.arrays import Floats
from cultus._fit.priors import Prior, normal

Values = Mapping[str, Any]

LAGGED = ("beta", "beta1", "beta2", "beta3")


@dataclass(frozen=True)
class Form:
    """`parents` has a row for the brood's own year, then one for each of `lags` years before."""

    curve: ClassVar[str]
    multiplier: ClassVar[str] = "log_alpha"
    shape: ClassVar[tuple[str, ...]]
    lags: ClassVar[int] = 0

    def log_shape(self, values: Values, parents: Any) -> Any:
        """Log median offspring, less the multiplier. `rust/fit/src/curve.rs` has its twin."""
        raise NotImplementedError

    def priors(self, parents: Floats, offspring: Floats) -> dict[str, Prior]:
        return {"log_alpha": normal("log_alpha", np.log(offspring / parents).mean(), 2.5)}

    def firm_priors(self, most: float) -> dict[str, Prior]:
        """Of the shape where productivity drifts, given the most parents that were fitted."""
        raise NotImplementedError

    def to_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        """The parameters as a scenario names them, for abundances in `unit` fish."""
        raise NotImplementedError

    def from_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        raise NotImplementedError

    def log_median(self, values: Values, parents: Any) -> Any:
        return values[self.multiplier] + self.log_shape(values, parents)


class Ricker(Form):
    curve = "ricker"
    shape: ClassVar[tuple[str, ...]] = ("beta",)

    def log_shape(self, values: Values, parents: Any) -> Any:
        crowding = sum(values[name] * parents[LAGGED.index(name)] for name in self.shape)
        return np.log(parents[0]) - crowding

    def priors(self, parents: Floats, offspring: Floats) -> dict[str, Prior]:
        beta = normal("beta", 0, 5 / parents.max())
        return super().priors(parents, offspring) | dict.fromkeys(self.shape, beta)

    def firm_priors(self, most: float) -> dict[str, Prior]:
        lags = {name: normal(name, 0, 0.25 / most) for name in self.shape[1:]}
        return {"beta": Prior("lognormal", math.log(0.75 / most), 0.7)} | lags

    def to_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        return {"alpha": np.exp(values["log_alpha"])} | {n: values[n] * unit for n in self.shape}

    def from_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        return {"log_alpha": np.log(values["alpha"])} | {n: values[n] / unit for n in self.shape}


class Larkin(Ricker):
    curve = "larkin"
    shape: ClassVar[tuple[str, ...]] = LAGGED
    lags = 3


class AlternateYearLarkin(Larkin):
    """A stock that returns every second year had no spawners one or three years before."""

    shape = ("beta", "beta2")

    def to_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        absent = dict.fromkeys(("beta1", "beta3"), 0 * values["beta"])
        return super().to_scenario(values, unit) | absent


class BevertonHolt(Form):
    curve = "beverton_holt"
    shape: ClassVar[tuple[str, ...]] = ("half_saturation",)

    def log_shape(self, values: Values, parents: Any) -> Any:
        return np.log(parents[0]) - np.log1p(parents[0] / values["half_saturation"])

    def priors(self, parents: Floats, offspring: Floats) -> dict[str, Prior]:
        half = Prior("lognormal", math.log(parents.mean()), 2)
        return super().priors(parents, offspring) | {"half_saturation": half}

    def to_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        half = values["half_saturation"] / unit
        return {"alpha": np.exp(values["log_alpha"]), "half_saturation": half}

    def from_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        half = values["half_saturation"] * unit
        return {"log_alpha": np.log(values["alpha"]), "half_saturation": half}


class Hassell(BevertonHolt):
    """Recruits per spawner fall as a power of the spawners. A power of 1 is Beverton-Holt's."""

    curve = "hassell"
    shape = ("half_saturation", "compensation")

    def log_shape(self, values: Values, parents: Any) -> Any:
        crowding = np.log1p(parents[0] / values["half_saturation"])
        return np.log(parents[0]) - values["compensation"] * crowding

    def firm_priors(self, most: float) -> dict[str, Prior]:
        return {
            "half_saturation": Prior("lognormal", math.log(most / 3), 0.5),
            "compensation": Prior("lognormal", 0, 0.7),
        }

    def to_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        return super().to_scenario(values, unit) | {"compensation": values["compensation"]}

    def from_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        return super().from_scenario(values, unit) | {"compensation": values["compensation"]}


class DepensatoryBevertonHolt(Form):
    """capacity / (1 + (s_half / S)^depensation).

    A scenario's alpha and half_saturation are in powers of fish that differ from draw to draw,
    so they could take no prior and give no summary in fish.
    """

    curve = "depensatory_beverton_holt"
    multiplier = "log_capacity"
    shape = ("s_half", "depensation")

    def log_shape(self, values: Values, parents: Any) -> Any:
        return -np.logaddexp(0, values["depensation"] * np.log(values["s_half"] / parents[0]))

    def priors(self, parents: Floats, offspring: Floats) -> dict[str, Prior]:
        return {
            "log_capacity": normal("log_capacity", math.log(offspring.max()), 2.5),
            "s_half": Prior("lognormal", math.log(parents.mean()), 2),
            "depensation": normal("depensation", 1, 0.5),
        }

    def to_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        half = (values["s_half"] / unit) ** values["depensation"]
        alpha = np.exp(values["log_capacity"]) / unit / half
        return {"alpha": alpha, "half_saturation": half, "depensation": values["depensation"]}

    def from_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        half, power = values["half_saturation"], values["depensation"]
        return {
            "log_capacity": np.log(values["alpha"] * half * unit),
            "s_half": unit * half ** (1 / power),
            "depensation": power,
        }


class Power(Form):
    curve = "power"
    shape = ("exponent",)

    def log_shape(self, values: Values, parents: Any) -> Any:
        return values["exponent"] * np.log(parents[0])

    def priors(self, parents: Floats, offspring: Floats) -> dict[str, Prior]:
        # log_alpha is the curve at one fish, far from the data, so it must swing with the exponent.
        spread = 2.5 + 2 * abs(math.log(parents.mean()))
        centre = float(np.log(offspring / parents).mean())
        return {
            "log_alpha": normal("log_alpha", centre, spread),
            "exponent": normal("exponent", 1, 1),
        }

    def to_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        power = values["exponent"]
        return {"alpha": np.exp(values["log_alpha"]) * unit ** (power - 1), "exponent": power}

    def from_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        power = values["exponent"]
        return {"log_alpha": np.log(values["alpha"] * unit ** (1 - power)), "exponent": power}


class Survival(Form):
    """Smolts do not crowd each other at sea."""

    curve = "survival"
    multiplier = "log_survival"
    shape = ()

    def log_shape(self, values: Values, parents: Any) -> Any:
        return np.log(parents[0])

    def firm_priors(self, most: float) -> dict[str, Prior]:
        return {}

    def to_scenario(self, values: Values, unit: float) -> dict[str, Floats]:
        return {"alpha": np.exp(values["log_survival"])}


# The parameters of each kind of noise.
INDEPENDENT = ("sigma",)
AUTOCORRELATED = ("sigma", "rho")
DRIFTING = ("sigma", "rho", "drift_sd")


@dataclass(frozen=True)
class Model:
    form: Form
    noise: tuple[str, ...] = INDEPENDENT
    lines: int = 1
    smolts: bool = False

    @property
    def drifts(self) -> bool:
        return self.noise == DRIFTING

    @property
    def has_two_drifts(self) -> bool:
        return self.smolts and self.drifts

    @property
    def is_cyclic(self) -> bool:
        return self.lines > 1 or self.form.lags > 0


TWO_STAGES = "smolts_ricker_drift"
MODELS = {
    "ricker": Model(Ricker()),
    "ricker_ar1": Model(Ricker(), AUTOCORRELATED),
    "ricker_drift": Model(Ricker(), DRIFTING),
    "ricker_cycle": Model(Ricker(), lines=4),
    "larkin": Model(Larkin()),
    "larkin_drift": Model(Larkin(), DRIFTING),
    "hassell_drift": Model(Hassell(), DRIFTING),
    "beverton_holt": Model(BevertonHolt()),
    "beverton_holt_ar1": Model(BevertonHolt(), AUTOCORRELATED),
    "depensatory_beverton_holt": Model(DepensatoryBevertonHolt()),
    "smolts_ricker": Model(Ricker(), smolts=True),
    TWO_STAGES: Model(Ricker(), DRIFTING, smolts=True),
    "smolts_beverton_holt": Model(BevertonHolt(), smolts=True),
    "smolts_depensatory_beverton_holt": Model(DepensatoryBevertonHolt(), smolts=True),
}
