"""The predator's paths in a scenario. It needs no matplotlib."""

import polars as pl

from cultus._base.errors import InputError
from cultus._base.text import spoken
from cultus._model import uncertainty
from cultus._model.layout import strategies_of
from cultus._model.scenario import Scenario, cases_of
from cultus._run import model
from cultus.predators import project


def paths_of(scenario: Scenario) -> dict[str, pl.DataFrame]:
    """The distinct paths, each labelled with its strategies and the hypotheses that matter."""
    known = scenario.uncertainties
    cases = zip(uncertainty.combinations(known), cases_of(scenario), strict=True)
    believed = zip(cases, uncertainty.beliefs(known), strict=True)
    found = [(held, _paths(case)) for (held, case), belief in believed if belief > 0]
    matter = [name for name in known if _matters(name, found)]
    paths = {}
    for held, own in found:
        hypotheses = [f"{spoken(name)} {held[name]}" for name in matter]
        for table in own.values():
            alike = [strategy for strategy, other in own.items() if other.equals(table)]
            strategies = [", ".join(alike)] if len(alike) < len(own) else []
            paths["; ".join(strategies + hypotheses)] = table
    return dict(sorted(paths.items()))


def _matters(name: str, found: list[tuple[dict[str, str], dict[str, pl.DataFrame]]]) -> bool:
    """Whether two cases that differ in this uncertainty alone have different paths."""
    first: dict[tuple[str, ...], dict[str, pl.DataFrame]] = {}
    for held, own in found:
        other = first.setdefault(tuple(h for u, h in held.items() if u != name), own)
        if not all(table.equals(other[strategy]) for strategy, table in own.items()):
            return True
    return False


def _paths(case: Scenario) -> dict[str, pl.DataFrame]:
    # The schedules are the engine's own, so that the figure shows what was simulated.
    if case.predator is None or (flat := model.predator_input(case)) is None:
        raise InputError("predator: this scenario has none. Add a [predator] table.")
    past = flat["past_fishing_mortality"]
    keys = case.predator.model_dump(exclude={"k", "reference"}, exclude_none=True)
    keys["first_year"] = case.first_year - len(past)
    return {
        name: project(
            keys, past + model.strategy_input(case, strategy)["predator_fishing_mortality"]
        )
        for name, strategy in strategies_of(case).items()
    }
