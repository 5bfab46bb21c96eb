"""A scenario made ready once, for an optimiser to call many times."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cultus._base import defaults, limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, one_of
from cultus._base.text import listing
from cultus._decisions.bounds import check_kind
from cultus._model.layout import strategies_of
from cultus._model.presets import ScenarioLike, as_scenario
from cultus._model.rule_keys import Rule, choices_for, kind_named, numbers_of
from cultus._model.rules import Below
from cultus._run.actions import engine_action
from cultus._run.engine import Engine
from cultus._run.sweep import Sweep
from cultus._run.tallies import summary_columns
from cultus._run.workers import checked_seed, checked_trials


class Prepared:
    """Made by `prepare`. Call it with rules."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._strategy_names = list(strategies_of(engine.scenario))

    def __call__(
        self,
        rules: ArrayLike,
        *,
        strategy: str | None = None,
        kind: str = "harvest_rule",
        below: Below | None = None,
        trials: int = defaults.TRIALS,
        seed: int = defaults.SEED,
    ) -> dict[str, Floats]:
        """The numbers of `simulate(...).summary()`, as arrays with a value for each rule.

        `rules` has a row for each rule: lower, min_rate, upper and max_rate. With another
        `kind`, such as "escapement_goal" or "fixed_rate", a row has that rule's numbers in order.
        One rule may be a flat array. `strategy` is needed where the scenario has several.
        """
        if strategy is None and len(self._strategy_names) > 1:
            raise InputError(f"strategy: name one of {', '.join(map(repr, self._strategy_names))}.")
        engine, names, shape = self._engine, self._strategy_names, kind_named(kind)
        place = 0 if strategy is None else names.index(one_of("strategy", strategy, names))
        choices = choices_for(shape, engine.scenario.rule, below=below)
        rows = _as_rows(rules, list(numbers_of(shape)))
        check_kind(engine.scenario, shape)
        actions = [engine_action(place, shape, row | choices) for row in rows]
        try:
            tallies, _ = Sweep(engine, actions, checked_seed(seed), checked_trials(trials)).run()
        except InputError:
            _name_the_bad_rule(shape, rows)
            raise
        return summary_columns(engine.scenario, tallies.estimates(engine.scenario, engine.beliefs))


def prepare(scenario: ScenarioLike = "late-run", *, threads: int | None = None) -> Prepared:
    """Checks a scenario and works out its posterior once, so that each call is only the engine."""
    return Prepared(Engine(as_scenario(scenario), threads))


def _as_rows(rules: ArrayLike, keys: list[str]) -> list[dict[str, Any]]:
    try:
        numbers = np.array(rules, dtype=float, ndmin=2, copy=None)
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if (
        numbers.ndim != 2
        or numbers.shape[1] != len(keys)
        or not 1 <= len(numbers) <= limits.ACTIONS
    ):
        raise InputError(f"rules: must be 1 to {limits.ACTIONS:,} rows of {listing(keys)}.")
    return [dict(zip(keys, row, strict=True)) for row in numbers.tolist()]


def _name_the_bad_rule(kind: type[Rule], rows: list[dict[str, Any]]) -> None:
    """The engine checks rules faster than Python can. This words its refusal."""
    for row, keys in enumerate(rows):
        try:
            kind(**keys)
        except InputError as error:
            raise InputError(f"rules, row {row}: {error}") from None
