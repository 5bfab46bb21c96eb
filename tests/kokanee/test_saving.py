"""Projections and fits save and load like any other result, and format 1 stays readable."""

import pytest
from polars.testing import assert_frame_equal

import cultus
from cultus import kokanee


@pytest.mark.parametrize("of_fit", [False, True])
def test_a_projection_comes_back_whole(tmp_path, fit, of_fit):
    result = kokanee.project(fit if of_fit else "alouette", stocking=[0, 900], trials=300, seed=4)
    result.trajectories(quantity="catch")
    result.save(tmp_path / "run.cultus")
    loaded = cultus.load(tmp_path / "run.cultus")
    assert loaded == result
    assert loaded.summary(level=0.5).equals(result.summary(level=0.5))
    for quantity in ("catch", "smolts"):
        assert loaded.trajectories(quantity=quantity).equals(result.trajectories(quantity=quantity))


def test_a_fit_comes_back_whole(tmp_path, fit):
    fit.save(tmp_path / "fit.cultus")
    loaded = cultus.load(tmp_path / "fit.cultus")
    assert loaded == fit
    assert loaded.states().equals(fit.states())


def test_a_saved_fit_projects_as_the_fit_does(tmp_path, fit):
    fit.save(tmp_path / "fit")
    assert kokanee.project(tmp_path / "fit", trials=50) == kokanee.project(fit, trials=50)


def test_a_format_1_projection_opens(saved):
    old = cultus.load(saved / "projection-format-1.cultus")
    assert (old.version, old.instruction_set, old.seed, old.trial_count) == (
        "0.1.0",
        "avx2",
        7,
        100,
    )
    assert old.parameters["zooplankton"] == {"6-": 1.5}
    assert old.summary().row(-1)[:4] == (50_000, None, 0.0025, pytest.approx(45.148636))
    # Its seed still gives its trials, so tables that it did not save can be made.
    again = kokanee.project(old.parameters, trials=100, seed=7)
    assert_frame_equal(again.trials(), old.trials(), rel_tol=1e-3)
    assert_frame_equal(again.trajectories(), old.trajectories(), rel_tol=1e-3)


def test_a_format_1_fit_opens(saved):
    old = cultus.load(saved / "fit-format-1.cultus")
    assert old.draws()["natural_mortality"].median() == pytest.approx(0.97140342)
    assert old.states().filter(quantity="fry", year=2018)["observed"].item() == 343_779
    assert kokanee.project(old, trials=10).parameters["first_year"] == 2019


def test_a_rerun_by_another_version_says_so():
    result = kokanee.project(stocking=0, trials=10)
    result._version = "0.0.1"
    with pytest.warns(cultus.CultusWarning, match=r"summary was made by Cultus 0\.0\.1"):
        result.trajectories()


def test_only_a_whole_fit_is_projected(tmp_path, saved):
    with pytest.raises(cultus.InputError, match=r"holds a kokanee.*, not a kokanee fit"):
        kokanee.project(saved / "projection-format-1.cultus")
    cut = tmp_path / "cut.cultus"
    cut.write_bytes((saved / "fit-format-1.cultus").read_bytes()[:5_000])
    with pytest.raises(cultus.InputError, match="cut off or damaged"):
        kokanee.project(cut)
