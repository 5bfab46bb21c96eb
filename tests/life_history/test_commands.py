"""An egg limit in `assess`, named stages in a recovery plan, and the two worked examples."""

import runpy
import sys
from pathlib import Path

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import cultus

pytestmark = pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
ROOT = Path(__file__).parents[2]
BROODS = ROOT / "examples/chinook/simulated_broods.csv"
HARRISON = ROOT.parent / "shared/field-files/Harrison_chinook_broodtable.csv"
SPAWNERS = pl.DataFrame({"stock": "Alder", "year": range(2001, 2021), "spawners": 3000})


@pytest.mark.parametrize(
    ("limit", "status", "share"), [(8e6, "red", "75%"), (4e6, "green", "150%")]
)
def test_an_egg_limit_is_the_benchmark(limit, status, share, tmp_path, command):
    SPAWNERS.write_csv(path := tmp_path / "alder.csv")
    flags = (
        "--egg-limit",
        limit,
        "--eggs-per-spawner",
        2000,
        "--out",
        tmp_path / "alder.html",
    )
    row = pl.read_csv(command("assess", path, *flags, "--format", "csv")[1].encode()).row(
        0, named=True
    )
    assert (row["status"], row["lower"], row["upper"]) == (status, limit / 2000, limit / 2000)
    assert f"{share} of the conservation limit" in (tmp_path / "alder.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"eggs_per_spawner": None}, "eggs_per_spawner: is needed"),
        ({"egg_limit": None}, "only for an egg limit"),
        ({"lower": 10, "upper": 9000}, "Keep one"),
        ({"upper": 100}, "below the 2,000 spawners"),
    ],
)
def test_bad_input_is_named(keys, message):
    with pytest.raises(cultus.InputError, match=message):
        cultus.assess(SPAWNERS, **{"egg_limit": 4e6, "eggs_per_spawner": 2000} | keys)


def test_a_plan_acts_on_named_stages(tmp_path):
    """All the crowding is on parr, so a gain before them is one at low density."""
    gains = {
        "Fry": {"stage": "fry", "survival": 1.5},
        "Slope": {"stage": "smolts", "low_density": 1.5},
        "Parr": {"stage": "parr", "survival": 1.5},
    }
    interventions = {
        "stages": [{"name": "fry", "crowding": 0}, {"name": "parr", "crowding": 1}],
        "interventions": {name: own | {"kind": "gain"} for name, own in gains.items()},
    }
    plan = cultus.plan(BROODS, interventions=interventions, rates=[0.4], gains=[1], trials=200)
    run = cultus.simulate(plan.scenario(), strategies=list(gains), trials=64).summary()
    fry, slope, parr = run["annual_catch"]
    assert fry == approx(slope, rel=1e-4)
    assert parr > 1.1 * fry
    assert "100% on parr" in plan.report(tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("script", "files", "recovery"),
    [
        ("scorff/egg_limit.py", [], [0.37, 0.52, 0.49]),
        ("harrison/sea_or_river.py", [HARRISON], [0.43, 0.53, 0.54]),
    ],
)
def test_a_worked_example_gives_the_figures_of_the_manual(
    script, files, recovery, tmp_path, monkeypatch
):
    if not all(file.exists() for file in files):
        pytest.skip("the brood table is not here")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [script, *map(str, files)])
    result = runpy.run_path(str(ROOT / "examples" / script))["result"]
    assert result.summary()["p_recovery"].to_list() == approx(recovery, abs=0.04)
    (page,) = tmp_path.glob("*.html")
    assert "Some inputs are assumptions" in page.read_text("utf-8")
