"""Projections start from the forecast, and a fishery can err as the forecast has."""

import numpy as np
import polars as pl
import pytest

import cultus
from forecast.tables import BROOD, QUIET, codes, times

pytestmark = QUIET
GROUPS = pl.DataFrame({"stock": ["Creek A", "Creek B", "Creek C"], "group": ["X", "Y", "Y"]})


def first_run(scenario):
    result = cultus.simulate(scenario, cultus.FixedRate(rate=0), trials=4_000)
    row = result.trajectories(0, quantity="run", level=0.5).filter(year=2020)
    return sorted(row.select(pl.col("^run.*$")).row(0))


@pytest.mark.parametrize("siblings", [0.2, 5])
def test_a_projections_first_run_is_the_forecast(creek, siblings):
    table = times(creek, "recruits_age4", siblings, BROOD == 2015)
    scenario = cultus.assess(table, rates=[0], trials=100).scenario()
    expected = cultus.forecast(table, draws=20_000).summary()["p25", "median", "p75"].row(0)
    # Three standard errors of a quartile of the 1,000 draws that a scenario keeps.
    assert first_run(scenario) == pytest.approx(expected, rel=0.07)
    assert first_run(scenario.replace({"start_draws": None})) != pytest.approx(expected, rel=0.2)
    drawn = {brood: list(ages) for brood, ages in scenario.start_draws.recruits.items()}
    assert drawn == {"2015": ["5"], "2016": ["4", "5"]}


def test_a_group_can_take_its_error_from_its_record(river, tmp_path):
    record = cultus.forecast(river).record().join(GROUPS, on="stock")
    sums = record.group_by("group", "year").agg(miss=(pl.sum("median") / pl.sum("run")).log())
    expected = dict(sums.group_by("group").agg(pl.col("miss").pow(2).mean().sqrt()).rows())
    found = cultus.mixed(river, GROUPS, run_size_sigma="record", trials=100)
    assert dict(found.scenario().run_size_sigma_by_group) == pytest.approx(expected, abs=0.005)
    page = found.report(tmp_path / "river.html").read_text("utf-8")
    section = page[page.index('id="forecast-error"') :]
    assert all(f">{own:.2f}<" in section for own in (*expected.values(), 0.38))


def test_a_short_record_leaves_the_error_assumed(river):
    scenario = cultus.mixed_stock_scenario(river.filter(BROOD > 1998), run_size_sigma="record")
    assert scenario.run_size_sigma == 0.38
    assert "forecast_error_assumed" in codes(scenario)
    with pytest.raises(cultus.InputError, match="a number, or 'record'"):
        cultus.mixed_stock_scenario(river, run_size_sigma="past")


def test_a_groups_own_error_replaces_the_scenarios_for_that_group_alone(river):
    plain = cultus.mixed_stock_scenario(river, GROUPS, run_size_sigma=0)

    def catches(changes):
        result = cultus.simulate(plain.replace(changes), plain.rule, trials=200)
        return result.by_stock().sort("stock")["annual_catch"].to_numpy()

    exact, rough = catches({}), catches({"run_size_sigma": 1})
    assert not np.isclose(exact, rough).any()
    own = catches({"run_size_sigma_by_group": {"X": 1}})
    assert own == pytest.approx([rough[0], *exact[1:]])
    with pytest.raises(cultus.InputError, match="'Z' is not a group"):
        plain.replace({"run_size_sigma_by_group": {"Z": 1}})
