"""The fishery under other assumptions: of its covariates' future, and of its stocks' curves."""

from dataclasses import replace

import polars as pl

from cultus._base.notices import collecting
from cultus._base.numbers import fish
from cultus._document.blocks import Section
from cultus._mixed.scenario import Fishery
from cultus._model.rule_keys import Rule
from cultus._report.covariates import comparison, covariates_section, effects_of
from cultus._report.study import Study
from cultus._report.words import WHY_A_SECOND_CURVE
from cultus._run.ranking import Goal
from cultus._run.simulate import simulate
from cultus._stocks.benchmarks import LEVEL
from cultus._stocks.fitted import FittedStock
from cultus._stocks.variants import on_the_second_curve, what_ifs


def _rerun(fishery: Fishery, stocks: list[FittedStock], study: Study, rules: list[Rule]) -> Study:
    with collecting():
        scenario = replace(fishery, stocks=stocks).draft().finished()
        trials, seed = study.result.trial_count, study.result.seed
        result = simulate(scenario, rules, trials=trials, seed=seed, progress=False)
    return Study(result, Goal.of(scenario, None, None, None), None, None, False, None, False)


def what_if_table(fishery: Fishery, study: Study, names: pl.Series) -> pl.DataFrame | None:
    if not fishery.stocks[0].settings.what_if:
        return None
    tables = []
    for prior, future, stocks in what_ifs(fishery.stocks):
        own = _rerun(fishery, stocks, study, list(study.result.rules))
        meets = pl.Series("meets", own.goal.shortfall(own.estimates) == 0)
        labels = pl.lit(prior).alias("prior"), pl.lit(future).alias("future"), names, meets
        tables.append(own.result.summary().select(*labels, "*"))
    return pl.concat(tables)


def what_if_section(fishery: Fishery, study: Study, table: pl.DataFrame | None) -> Section | None:
    effects, what_if = effects_of(fishery.stocks, LEVEL), fishery.stocks[0].settings.what_if
    if table is None or not what_if:
        return covariates_section(effects)
    columns = {
        "extra_collapse": "highest extra risk of collapse",
        "p_collapse": "highest risk of collapse",
        "annual_catch": "mean catch",
    }
    best = table[study.leader :: len(study.actions)]
    return covariates_section(
        effects, comparison(what_if, best, columns, "under the best rule", table)
    )


def second_curve_section(fishery: Fishery, study: Study) -> Section | None:
    others = [on_the_second_curve(own) for own in fishery.stocks]
    if not (any(others) and study.catch.median):
        return None
    stocks = [other or own for other, own in zip(others, fishery.stocks, strict=True)]
    catch = _rerun(fishery, stocks, study, [study.actions[study.leader][1]]).catch.median
    text = (
        f"With Hassell's curve for the {sum(map(bool, others))} stocks that have Ricker's, the "
        f"median catch under the best rule is {fish(catch)} a year, against "
        f"{fish(study.catch.median)}. {WHY_A_SECOND_CURVE}"
    )
    return Section("second-curve", "A check on the curve", [text])
