"""A plan's mixes in a future that the user supposed for the covariates."""

from dataclasses import replace

import polars as pl

from cultus._document.blocks import Section
from cultus._plan.choice import Sweep
from cultus._plan.projection import TARGETS
from cultus._report.covariates import comparison, covariates_section, effects_of
from cultus._stocks.advice import under_rate
from cultus._stocks.benchmarks import LEVEL
from cultus._stocks.variants import what_ifs


def what_if_table(sweep: Sweep) -> pl.DataFrame | None:
    projector, stock = sweep.projector, sweep.projector.stock
    if not (projector.settings.what_if and stock.projected.draws.counts.covariates):
        return None
    tables = []
    for prior, future, (own,) in what_ifs([stock.projected]):
        other = replace(projector, stock=replace(stock, projected=own))
        table = Sweep.of(other, sweep.mixes, projector.settings.future).table
        tables.append(
            table.select(pl.lit(prior).alias("prior"), pl.lit(future).alias("future"), "*")
        )
    return pl.concat(tables)


def what_if_section(sweep: Sweep, table: pl.DataFrame | None) -> Section | None:
    settings = sweep.projector.settings
    effects = effects_of([sweep.projector.stock.projected], LEVEL)
    if table is None or not settings.what_if:
        return covariates_section(effects)
    mix, rate, _ = sweep.choice(sweep.goal)
    under = under_rate(settings.rates[rate]) + f" and the mix “{sweep.mixes[mix].name}”" * bool(mix)
    chosen = table[rate * len(sweep.mixes) + mix :: len(sweep.table)]
    columns = {f"p_{name}": f"chance of {name}" for name in TARGETS}
    return covariates_section(effects, comparison(settings.what_if, chosen, columns, under, table))
