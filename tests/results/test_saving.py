"""Saved results open whole, and damage is reported."""

import json
import zipfile

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import cultus


@pytest.fixture(scope="module")
def result():
    rules = [cultus.preset("hatchery-predator").rule, cultus.EscapementGoal(goal=3_000)]
    made = cultus.simulate("hatchery-predator", rules, trials=300, seed=9)
    made.trajectories("A")
    return made


@pytest.fixture
def saved(result, tmp_path):
    result.save(path := tmp_path / "run.cultus")
    return path


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(manifest)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)


def test_a_saved_result_loads_equal(result, saved):
    loaded = cultus.load(saved)
    assert loaded == result != cultus.simulate("hatchery-predator", result.rules, trials=300)
    assert (loaded.seed, loaded.version, loaded.scenario) == (
        9,
        cultus.__version__,
        result.scenario,
    )
    for table in ("summary", "trials", "trajectories", "by_hypothesis", "ranking"):
        assert_frame_equal(getattr(loaded, table)(), getattr(result, table)(), check_exact=True)


def test_a_rerun_by_another_version_says_so(saved):
    rewrite(saved, lambda manifest: manifest["record"].update(version="0.0.1"))
    with pytest.warns(cultus.CultusWarning, match=r"made by Cultus 0\.0\.1"):
        cultus.load(saved).trials("B")


def test_a_cut_off_file(saved):
    saved.write_bytes(saved.read_bytes()[:-200])
    with pytest.raises(cultus.InputError, match=r"run\.cultus: is cut off"):
        cultus.load(saved)


def test_foreign_files(result, tmp_path):
    for name in ("table.csv", "table.xlsx", "table.parquet"):
        cultus.export(result.summary(), tmp_path / name)
        with pytest.raises(cultus.InputError, match="not a file that Cultus saved"):
            cultus.load(tmp_path / name)


def test_a_newer_format(saved):
    rewrite(saved, lambda manifest: manifest.update(format=3))
    with pytest.raises(cultus.InputError, match=r"format: 3 is newer.*Upgrade"):
        cultus.load(saved)


def test_a_failed_save_leaves_the_old_file_whole(result, saved, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(pl.DataFrame, "write_parquet", disk_full)
    with pytest.raises(cultus.InputError, match="No space left"):
        result.save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


@given(st.data())
def test_a_damaged_byte_is_refused_or_harmless(result, saved, data):
    content = bytearray(saved.read_bytes())
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    (damaged := saved.with_name("damaged")).write_bytes(content)
    try:
        loaded = cultus.load(damaged)
    except cultus.InputError:
        return
    assert loaded == result
    assert_frame_equal(loaded.summary(), result.summary())


@pytest.mark.parametrize("junk", [None, -1, "x", [], [1], {"a": 1}])
@pytest.mark.parametrize(
    "key", ["seed", "trials", "scenario", "rules", "strategies", "outcomes", "trials_by_case"]
)
def test_a_manifest_that_does_not_fit_its_tables_is_refused(saved, key, junk):
    rewrite(saved, lambda manifest: manifest["record"].update({key: junk}))
    with pytest.raises(cultus.InputError, match=r"run\.cultus"):
        cultus.load(saved)
