"""Files saved in each format, which every later version must open. Never regenerate them."""

import warnings
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import cultus
from cultus._base.notices import collecting
from cultus._report.sample import Sample
from cultus._run.result import record_of

SAVED = Path(__file__).parent / "format-1"


def test_a_format_1_scenario_opens_and_means_the_same():
    scenario = cultus.Scenario.load(SAVED / "scenario.toml")
    old = cultus.load(SAVED / "result.cultus")
    assert scenario == old.scenario
    now = cultus.simulate(scenario, old.rules, trials=20_000, seed=99).summary()
    for column in ("p_birch_low", "annual_revenue"):
        gap = (now[column] - old.summary()[column]).abs()
        assert (gap < 4.5 * old.summary()[f"{column}_se"]).all(), column


def test_a_format_1_result_opens_whole(monkeypatch):
    result = cultus.load(SAVED / "result.cultus")
    assert (result.seed, result.trial_count, result.version) == (11, 2_000, "0.1.0")
    assert result.strategies == ("none", "both")
    assert result.rules[1:] == (cultus.EscapementGoal(goal=5_000), cultus.FixedRate(rate=0.2))
    # These were saved, so must come back without the engine.
    monkeypatch.setattr("cultus._run.record.Engine", None)
    with warnings.catch_warnings(action="error"):
        tables = {
            "summary": result.summary(),
            "by_hypothesis": result.by_hypothesis(),
            "trajectories": result.trajectories(1),
            "trials": result.trials(0).head(20),
            "compare": result.compare(1),
            "spawners_per_parent": result.spawners_per_parent(),
        }
    for name, table in tables.items():
        expected = pl.read_csv(SAVED / f"{name}.csv")
        assert_frame_equal(table[expected.columns], expected, check_dtypes=False, rel_tol=1e-12)


@pytest.mark.parametrize("folder", ["format-1", "format-2"])
@pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
def test_a_saved_result_keeps_its_own_trials_and_errors(folder, tmp_path):
    """Those of format 1 are independent, and those of format 2 in pairs."""
    saved = SAVED.with_name(folder)
    cultus.load(saved / "result.cultus").save(tmp_path / "again.cultus")
    record = record_of(cultus.load(tmp_path / "again.cultus"))
    # With none of the saved tables, each is made from the sums or by the engine.
    result, gaps = cultus.Result(record), pl.read_csv(saved / "compare.csv")
    tables = {
        "summary": result.summary(),
        "compare": result.compare(1),
        "spawners_per_parent": result.spawners_per_parent(),
    }
    for name, table in tables.items():
        expected = pl.read_csv(saved / f"{name}.csv")
        assert_frame_equal(table[expected.columns], expected, check_dtypes=False, rel_tol=1e-3)
    in_a_report = Sample(record, 1).paired_errors([0], 1)["annual_revenue"]
    stated = gaps.filter(action=0, measure="annual_revenue")["difference_se"].to_list()
    assert in_a_report == pytest.approx(stated, rel=1e-3)


def test_a_format_1_state_space_fit_opens_whole():
    fit = cultus.load(SAVED / "runs.fit")
    expected = pl.read_csv(SAVED / "runs_states.csv")
    assert_frame_equal(fit.states()[expected.columns], expected, rel_tol=1e-9)
    expected = pl.read_csv(SAVED / "runs_summary.csv")
    rows = fit.summary(curve="mean").join(expected[:, :1], on="parameter", maintain_order="right")
    assert_frame_equal(rows[expected.columns], expected, rel_tol=1e-9)
    assert cultus.scenario_from_fits(fit).start_draws is not None


def test_format_1_options_read_their_file_as_they_did():
    with collecting():
        table = cultus.read(SAVED / "seasons.csv")
    rows = [(2001, 2000, 1500), (2002, None, None), (2003, 4000, 3600)]
    assert table.select("year", "spawners", "wild_spawners").rows() == rows


def test_a_format_1_fit_opens_whole():
    fit = cultus.load(SAVED / "drift.fit")
    assert (fit.stock, fit.model, fit.seed, fit.female_share) == ("Cultus", "ricker_drift", 7, 0.9)
    assert fit.priors["capacity"] == "lognormal(10, 0.5)"
    for name, table in {"summary": fit.summary(), "productivity": fit.productivity()}.items():
        expected = pl.read_csv(SAVED / f"fit_{name}.csv")
        rows = table.join(expected[:, :1], on=expected.columns[0], maintain_order="right")
        assert_frame_equal(rows[expected.columns], expected, check_dtypes=False, rel_tol=1e-9)


def test_a_format_1_assessment_opens_whole_and_can_be_compared_with():
    saved = cultus.load(SAVED / "assessment.cultus")
    assert (saved.stocks, saved.version) == (("Alder", "Weir"), "0.2.0")
    for name in ("summary", "changes"):
        expected = pl.read_csv(SAVED / f"assessment_{name}.csv")
        assert_frame_equal(getattr(saved, name)(), expected, check_dtypes=False, rel_tol=1e-12)
    for name in ("projections", "reference_points", "status", "escapements", "notices"):
        assert not getattr(saved, name)().is_empty()
    assert saved.count_changes()["year"].to_list() == [2020, 2020]
    weir = saved.counts().filter(stock="Weir").select("stock", "year", spawners="value")
    with warnings.catch_warnings(action="ignore", category=cultus.CultusWarning):
        now = cultus.assess(weir.head(-1), since=saved)
    assert now.count_changes()["year", "change"].rows() == [(2020, "removed")]
