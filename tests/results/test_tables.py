"""The tables of a result agree with each other."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import cultus
from scenarios import one_stock

RULES = cultus.rule_grid(lower=[10_000, 1_000], min_rate=0.2, upper=65_000, max_rate=[0.7, 0.5])


def test_the_summary_keeps_the_order_of_the_rules_and_of_its_columns():
    summary = cultus.simulate(rules=RULES, trials=50).summary()
    assert summary["lower", "max_rate"].rows() == [(rule.lower, rule.max_rate) for rule in RULES]
    objectives = ("recovery", "collapse_after_recovery", "quasi_extinction")
    assert summary.columns[:18] == [
        "strategy", "lower", "min_rate", "upper", "max_rate", "below",
        *(f"p_{name}{suffix}" for name in objectives for suffix in ("", "_se")),
        "years_to_recovery", "revenue", "annual_revenue", "closed_years", "small_harvest_years",
        "min_rate_share",
    ]  # fmt: skip


def test_different_rules_never_print_alike():
    ramp = {"lower": 0, "min_rate": 0.3, "upper": 0, "max_rate": 0.3}
    rules = [cultus.HarvestRule(**ramp, below=below) for below in ("closed", "min_rate")]
    rules += [cultus.FixedRate(rate=0.3), cultus.EscapementGoal(goal=0, min_rate=0.3, max_rate=0.3)]
    summary = cultus.simulate(one_stock(), rules, trials=9).summary()
    assert summary.select(*ramp, "below", "goal", "rate").n_unique() == 4


@pytest.mark.parametrize("scenario", ["late-run", "hatchery-predator"])
def test_the_summary_is_the_weighted_mean_of_the_trials(scenario):
    result = cultus.simulate(scenario, RULES[:2], trials=1_003)
    summary, trials = result.summary(), result.trials()
    for action, row in enumerate(summary.iter_rows(named=True)):
        own = trials.filter(action=action)
        for column in summary.columns[6:]:
            if not column.endswith("_se"):
                known = own.select(column.replace("p_", "met_", column[:2] == "p_"), "weight")
                values, weights = known.drop_nulls().cast(pl.Float64).to_numpy().T
                assert row[column] == pytest.approx(np.average(values, weights=weights)), column


def test_trials_and_trajectories_of_named_actions_are_rows_of_the_whole():
    whole, part = (cultus.simulate("hatchery-predator", trials=200) for _ in range(2))
    assert_frame_equal(part.trials("C"), whole.trials().filter(strategy="C"))
    assert_frame_equal(part.trajectories([1]), whole.trajectories().filter(strategy="B"))


def test_trajectories_start_from_the_given_spawners_and_widen_with_the_level():
    result = cultus.simulate(trials=2_000)
    wide, narrow = result.trajectories(), result.trajectories(level=0.5)
    assert wide.group_by("stock").len()["len"].to_list() == [120] * 7
    assert wide["spawners_median"][:4].to_list() == [1224, 867, 86, 193]
    assert (wide["spawners_lower"] <= narrow["spawners_lower"]).all()
    assert (wide["spawners_upper"][4:120] > narrow["spawners_upper"][4:120]).all()
    assert result.trajectories(quantity="run")["run_median"][:5].null_count() == 4


def test_an_objective_never_met_has_no_year():
    summary = cultus.simulate(rules=cultus.FixedRate(rate=1), trials=50).summary()
    assert summary["p_recovery", "years_to_recovery"].row(0) == (0, None)


def test_a_prepared_call_gives_the_summary():
    rows = np.array([[rule.lower, rule.min_rate, rule.upper, rule.max_rate] for rule in RULES])
    for scenario, strategy in (("late-run", None), ("hatchery-predator", "D")):
        found = cultus.prepare(scenario)(rows, strategy=strategy, trials=1_000, seed=4)
        summary = cultus.simulate(scenario, RULES, strategies=strategy, trials=1_000, seed=4)
        assert_frame_equal(pl.DataFrame(found), summary.summary()[:, 6:], check_exact=True)


def test_a_prepared_call_names_the_bad_rule():
    prepared = cultus.prepare(one_stock())
    with pytest.raises(cultus.InputError, match="row 1: max_rate: 63"):
        prepared([[1, 0.1, 2, 0.5], [1, 0.1, 2, 63]])
    with pytest.raises(cultus.InputError, match="row 0: lower: nan"):
        prepared([np.nan, 0.1, 2, 0.5])
    with pytest.raises(cultus.InputError, match="rows of lower"):
        prepared([1, 2, 3])
