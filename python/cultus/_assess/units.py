"""The stocks of each management unit of a file, projected together at each rate."""

from collections.abc import Mapping, Sequence

import polars as pl

from cultus._assess.findings import Findings
from cultus._base import limits
from cultus._base.errors import InputError
from cultus._base.notices import collecting
from cultus._run.result import record_of
from cultus._stocks.advice import at_each_rate
from cultus._stocks.fitted import FittedStock
from cultus._stocks.joint import bridge_gaps, projectable
from cultus._stocks.regions import regions_of
from cultus._stocks.scenario import build_scenario
from cultus._stocks.units import Run, Unit


def units_of(stocks: Sequence[Findings], groups: Mapping[str, Sequence[str]]) -> list[Unit]:
    """Without `groups`, each region is a unit."""
    by_name = {own.stock: own for own in stocks}
    members = {group: [by_name[name] for name in names] for group, names in groups.items()}
    return [_unit(*each) for each in (members or regions_of(stocks)).items()]


def _unit(name: str, members: Sequence[FittedStock]) -> Unit:
    tested, _ = projectable(members)
    if not tested:
        return Unit(name, members, None)
    if len(tested) > limits.STOCKS:
        return Unit(name, members, None, f"A group holds at most {limits.STOCKS} stocks.")
    # The assessment has given each stock's notices already.
    try:
        with collecting():
            draft = build_scenario(tested)
            bridge_gaps(draft)
            result = at_each_rate(tested[0], draft.finished())
    except InputError as error:
        return Unit(name, members, None, str(error))
    run = Run(record_of(result), pl.DataFrame({"rate": tested[0].settings.rates}))
    run.units.append(Unit(name, members, run))
    return run.units[0]
