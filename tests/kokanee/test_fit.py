"""A fit from files to a projection, far too short to converge.

`examples/kokanee/verify_fit.py` runs fits of full length.
"""

import dataclasses
import io
import runpy

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import cultus
from cultus import kokanee
from cultus.kokanee import _posterior, _sampler
from kokanee import reference


def test_the_example_is_what_its_script_makes(examples, yearly, lengths):
    made = runpy.run_path(str(examples / "simulate.py"))
    for table, shipped in zip(made["simulate"](made["SEED"]), (yearly, lengths), strict=True):
        assert table.equals(shipped)
    for path in examples.glob("*.csv"):
        assert path.read_text().startswith("# SIMULATED")


@pytest.fixture
def _hasty_sampler(monkeypatch):
    pytest.importorskip("numpyro")
    monkeypatch.setattr(_sampler, "WARMUP", 19)
    monkeypatch.setitem(_sampler.NUTS_OPTIONS, "max_tree_depth", 3)
    monkeypatch.setenv("JAX_DISABLE_MOST_OPTIMIZATIONS", "1")


@pytest.mark.usefixtures("_hasty_sampler")
def test_a_short_fit_of_gappy_data_warns_and_projects(command, tmp_path, yearly, lengths):
    files = tmp_path / "years.csv", tmp_path / "lengths.csv"
    yearly.filter(pl.col("year") <= 2008, pl.col("year") != 2003).drop("catch").write_csv(files[0])
    lengths.filter(pl.col("year") <= 2008).write_csv(files[1])
    path = tmp_path / "fit.cultus"
    code, out, errors = command(
        *("kokanee", "fit", *files, "--draws", 10, "--set", "spawning.sea_run_fecundity=3000"),
        *("--format", "csv", "--save", path, "--plot", tmp_path / "fit.svg", "--notices"),
    )
    assert code == 0
    assert "zooplankton: is missing in 2003" in errors
    assert "The chains disagree" in errors
    assert "Age 4" in (tmp_path / "fit.svg").read_text()
    summary = pl.read_csv(io.StringIO(out))
    assert summary.columns == ["parameter", "median", "lower", "upper", "r_hat", "ess"]
    assert "error.catch" not in summary["parameter"]

    with pytest.warns(cultus.CultusWarning, match="rests on a doubtful fit"):
        result = kokanee.project(path, trials=20)
    assert result.parameters["first_year"] == 2009

    # The histories that a projection starts from have their latest year first.
    table = cultus.load(path)._fitted.table
    names = (name for name in table.columns if name.startswith("early_life."))
    early = {name.removeprefix("early_life."): table[name].to_numpy() for name in names}
    for back in range(4):
        row, fry = yearly.row(7 - back, named=True), table[f"fry.{2007 - back}"].to_numpy()
        alpha, beta = reference.stage({"early_life": early}, row["zooplankton"], first=False)
        share = table[f"smolts.{2008 - back}"].to_numpy() * (1 + beta * fry) / (alpha * fry)
        assert_allclose(table[f"last.smolt_shares.{back}"], share)
    assert_allclose(table["last.smolts.1"], table["smolts.2007"])
    assert_allclose(table["last.numbers.0"], table["fry.2008"])
    assert (table["last.sea_run_shares.1"] > 0).all()
    assert (table["last.sea_run_shares.0"] == 0).all()  # none returned in 2008


def test_a_prior_that_holds_an_estimate_back_is_named():
    chains = {"first.numbers.2": np.full((4, 9), 4.8e5), "growth.rate": np.full((4, 9), 0.5)}
    (doubt,) = _posterior.pressed(chains, {"first.numbers": 5e5, "growth.rate": 2})
    assert doubt.startswith("first.numbers is pressed")


def test_replacing_the_last_recorded_stocking_is_not_silent(fit):
    seen = fit._fitted.observations
    stocked = dataclasses.replace(seen, yearly=seen.yearly.with_columns(stocked=8_000.0))
    with pytest.warns(cultus.CultusWarning, match="takes the place of the 8,000 fry"):
        kokanee.project(
            kokanee.Fit(dataclasses.replace(fit._fitted, observations=stocked)),
            stocking=0,
            trials=5,
        )
