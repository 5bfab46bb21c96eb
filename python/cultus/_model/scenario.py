"""The scenario: a focal stock, and everything around it."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from pydantic import model_validator

from cultus._base.errors import InputError, check_format, one_of
from cultus._base.files import PathLike, read_toml
from cultus._base.keys import join_key, split_key, with_changes
from cultus._base.notices import Notice, as_table, note, warn
from cultus._base.schema import as_dict, validated
from cultus._model import uncertainty
from cultus._model.checks import check_case, check_layout, layout
from cultus._model.layout import ScenarioKeys, run_years, stock_named, stocks_of
from cultus._model.schedule import years_named
from cultus._model.stock import stages_of, states_of_stage
from cultus._model.strays import with_weirs
from cultus._model.toml import FORMAT, write_toml
from cultus._model.warnings import (
    of_assumed_inputs,
    unanswered,
    warn_of_case,
    warn_of_unused_values,
)

if TYPE_CHECKING:
    import polars as pl

# A year that is further off than this is more likely a slip than a longer horizon.
_FURTHEST = 100


class Scenario(ScenarioKeys):
    """A frozen, checked description of what to simulate.

    Its fields are the keys of a scenario file. Those of the focal stock stand at the top level.
    """

    def __init__(self, /, **keys: Any) -> None:
        check_format(keys.get("format", FORMAT), FORMAT)
        validated(lambda: super(Scenario, self).__init__(**with_weirs(keys)))

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Reads a scenario file."""
        keys = read_toml(path)
        try:
            return cls(**keys)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def save(self, path: PathLike) -> None:
        """Writes a scenario file that holds every value, defaults included."""
        keys = as_dict(self)
        write_toml(
            {key: keys[key] for key in ("format", "name", "cautions", "stock") if key in keys}
            | keys,
            path,
        )

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A checked copy with dotted keys changed, as in `{"smolts.sigma": 0.6}`.

        None removes a key, or returns it to its default. A scenario that was made from fits is
        lengthened if the changes name a later year than its last, and do not set `years`.
        """
        keys = with_changes(as_dict(self), changes)
        if "years" not in changes and self.counts and self.benchmarks:
            keys["years"] = _years_to_reach(self, keys)
        if all(split_key(key)[0] != "uncertainties" for key in changes):
            # Before validation, which would first warn of the same fault.
            _refuse_shadowed(self, changes)
        changed = type(self)(**keys)
        for key in changes:
            if self.predator and split_key(key) == ("predator", "preset"):
                raise InputError(
                    f"{key}: its values are already filled in. Set the whole predator."
                )
        _refuse_shadowed(changed, changes)
        return changed

    def posterior(self, stock: str | None = None, stage: str | None = None) -> "pl.DataFrame":
        """The states of a curve's parameters, in its own unit: a row for each line and state.

        By default this is the focal stock's first stage. `weight` sums to 1 within a line.
        """
        import numpy as np
        import polars as pl

        chosen = stock_named(self, stock)
        stage = one_of("stage", stage or next(iter(stages_of(chosen))), stages_of(chosen))
        stages_of(chosen)[stage].check_complete(stage)
        states = states_of_stage(chosen, stage)
        shape = (stages_of(chosen)[stage].lines, len(states.weights))
        line = np.arange(1, shape[0] + 1)[:, None]
        columns = {"line": line, **states.values, "weight": states.weights}
        return pl.DataFrame(
            {name: np.broadcast_to(v, shape).ravel() for name, v in columns.items()}
        )

    def reference_points(
        self,
        stock: str | None = None,
        *,
        ocean_rate: float | None = None,
        mixed_rate: float | None = None,
    ) -> "pl.DataFrame":
        """`s_msy`, `u_msy` and `s_gen` under a mix of fisheries: a row for each line and state.

        They allow for ocean ages, incidental deaths and eggs, and `u_msy` is in adult equivalents.
        The two rates give only the mix. Without either, it is that of the scenario's rule. With an
        egg limit, `s_egg_limit` is the spawners that would meet it at those very rates.
        """
        from cultus._model.reference_points import chosen_rates, reference_table

        name = one_of("stock", stock or self.stock, stocks_of(self))
        return reference_table(self, name, chosen_rates(self, name, ocean_rate, mixed_rate))

    def notices(self) -> "pl.DataFrame":
        """Its `cautions`, the most serious first: `stock`, `code`, `level` and `message`."""
        return as_table(cautions_of(self))

    def __repr__(self) -> str:
        run = run_years(self)
        return f"<Scenario {self.name or self.stock!r}: {run[0]}-{run[-1]}>"

    __str__ = __repr__

    @cached_property
    def _resolved(self) -> tuple["Scenario", ...]:
        uncertainties = self.uncertainties
        touched = {
            split_key(k)[0] for u in uncertainties.values() for h in u.values() for k in h.set
        }
        base = {name: getattr(self, name) for name in type(self).model_fields}
        base |= {"ages": None} if self.maturation else {}
        base |= self.model_dump(include=touched, exclude_none=True) | {"uncertainties": None}
        base = {key: value for key, value in base.items() if value is not None}
        cases = []
        for case in uncertainty.combinations(uncertainties):
            changes = {k: v for u, h in case.items() for k, v in uncertainties[u][h].set.items()}
            try:
                cases.append(Scenario(**with_changes(base, changes)))
                if layout(cases[-1]) != layout(self):
                    raise InputError(
                        "uncertainties: hypotheses cannot add stocks, strategies, prices or a "
                        "hatchery, ocean or eggs table, nor change how many years of spawners are "
                        "given."
                    )
            except InputError as error:
                if cases == [] and not any(split_key(key)[-1] in str(error) for key in changes):
                    raise
                chosen = ", ".join(f"{name} = {hypothesis}" for name, hypothesis in case.items())
                raise InputError(f"{error} (With the hypotheses {chosen}.)") from None
        return tuple(cases)

    @model_validator(mode="after")
    def _check_scenario(self) -> Self:
        check_layout(self)
        uncertainty.check_uncertainties(self.uncertainties)
        if cases_of(self)[0] is self:
            check_case(self)
            warn_of_case(self)
        warn_of_unused_values(self)
        if self.cautions:
            # The model is frozen, but nobody has seen it yet.
            object.__setattr__(self, "cautions", unanswered(self) or None)
        return self


def _years_to_reach(scenario: Scenario, keys: Mapping[str, Any]) -> int:
    last = run_years(scenario)[-1]
    latest = max(year for year in (last, *years_named(keys)) if year < last + _FURTHEST)
    if latest > last:
        warn(note("run_lengthened", f"The run now ends in {latest}, and not in {last}."))
    return scenario.years + latest - last


def cautions_of(scenario: Scenario) -> list[Notice]:
    return [*(own.notice for own in scenario.cautions or ()), *of_assumed_inputs(scenario)]


def cases_of(scenario: Scenario) -> tuple[Scenario, ...]:
    """One scenario without uncertainties for each combination of hypotheses."""
    return scenario._resolved if scenario.uncertainties else (scenario,)  # noqa: SLF001


def _refuse_shadowed(scenario: Scenario, changes: Mapping[str, Any]) -> None:
    """A hypothesis would overwrite the change, and the user would never know."""
    for key, value in changes.items():
        if value is None or not (owner := uncertainty.owner_of(key, scenario.uncertainties)):
            continue
        parts = split_key(key)
        own_keys = (split_key(k) for h in scenario.uncertainties[owner].values() for k in h.set)
        if any(parts[: len(own)] == own for own in own_keys):
            where = join_key(["uncertainties", owner])
            raise InputError(
                f"{key}: is set by the hypotheses of {where}. Change it there, or also set "
                f"{where} to None."
            )
