"""The recruitment curves. Each has the name and the parameters that the engine knows it by."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, SerializeAsAny

from cultus._base.arrays import Floats
from cultus._base.errors import InputError, one_of, spelled_as
from cultus._base.schema import described
from cultus._model.stage import LARGE, SMALL, ByLine, ParameterCheck, Stage

_Lag = Annotated[ByLine, ParameterCheck(-1e3, 1e3)]


class Ricker(Stage):
    curve: str = "ricker"
    beta: Annotated[ByLine, ParameterCheck(0, 1e3)] = described(
        "Density dependence. Offspring peak at 1 / `beta` parents.", "per parent", default=None
    )

    @staticmethod
    def shape(parents: Floats, values: Mapping[str, Floats]) -> Floats:
        return parents * np.exp(-values["beta"] * parents)


class Larkin(Ricker):
    curve: str = "larkin"
    beta1: _Lag = described(
        "The effect of the spawners of one year before.", "per parent", default=None
    )
    beta2: _Lag = described(
        "The effect of the spawners of two years before.", "per parent", default=None
    )
    beta3: _Lag = described(
        "The effect of the spawners of three years before.", "per parent", default=None
    )

    @staticmethod
    def shape(parents: Floats, values: Mapping[str, Floats]) -> Floats:
        """As if the three years before had the same parents."""
        total = values["beta"] + values["beta1"] + values["beta2"] + values["beta3"]
        return parents * np.exp(-total * parents)


class BevertonHolt(Stage):
    curve: str = "beverton_holt"
    half_saturation: Annotated[ByLine, ParameterCheck(SMALL, LARGE)] = described(
        "Where density dependence sets in. Beverton-Holt offspring are half their most here.",
        "parents",
        default=None,
    )

    @staticmethod
    def shape(parents: Floats, values: Mapping[str, Floats]) -> Floats:
        return parents / (1 + parents / values["half_saturation"])


class DepensatoryBevertonHolt(BevertonHolt):
    curve: str = "depensatory_beverton_holt"
    depensation: Annotated[ByLine, ParameterCheck(0, 10)] = described(
        "Above 1, scarce parents have fewer offspring each.", "exponent", default=None
    )

    @staticmethod
    def shape(parents: Floats, values: Mapping[str, Floats]) -> Floats:
        return BevertonHolt.shape(parents ** values["depensation"], values)


class Hassell(BevertonHolt):
    curve: str = "hassell"
    compensation: Annotated[ByLine, ParameterCheck(0, 1e3)] = described(
        "At 1 the curve levels off, and above 1 it falls again.", "exponent", default=None
    )

    @staticmethod
    def shape(parents: Floats, values: Mapping[str, Floats]) -> Floats:
        return parents * (1 + parents / values["half_saturation"]) ** -values["compensation"]


class Power(Stage):
    curve: str = "power"
    exponent: Annotated[ByLine, ParameterCheck(0, 10)] = described(
        "Below 1, offspring rise more slowly than parents.", "exponent", default=None
    )

    @staticmethod
    def shape(parents: Floats, values: Mapping[str, Floats]) -> Floats:
        return parents ** values["exponent"]


class Survival(Stage):
    """`alpha` is the share that survive, at any density. With its noise it cannot pass 1."""

    curve: str = "survival"

    @staticmethod
    def shape(parents: Floats, values: Mapping[str, Floats]) -> Floats:
        return parents


def _curves(base: type[Stage]) -> dict[str, type[Stage]]:
    found: dict[str, type[Stage]] = {}
    for curve in base.__subclasses__():
        found |= {curve.model_fields["curve"].default: curve} | _curves(curve)
    return found


CURVES = _curves(Stage)


def _as_curve(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    if value.get("curve") is None and value.get("stages") is not None:
        value = {**value, "curve": "beverton_holt"}
    if value.get("curve") is None:
        raise InputError(f"curve: is missing. Choose from {', '.join(map(repr, CURVES))}.")
    name = one_of("curve", spelled_as(value["curve"], CURVES), CURVES)
    return CURVES[name].model_validate({**value, "curve": name})


Curve = Annotated[SerializeAsAny[Stage], BeforeValidator(_as_curve)]
