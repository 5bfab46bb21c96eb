"""No command loses finished work, or a user's own file."""

import errno
import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path
from unittest.mock import Mock

import polars as pl
import pytest

import cultus
from cultus._base import files
from cultus._cli import output

EXAMPLES = Path(__file__).parents[2] / "examples"
RUN = ("run", "mine.toml", "--trials", "50")
needs_a_full_disk = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(EXAMPLES / "one_stock.toml", tmp_path / "mine.toml")
    shutil.copy(EXAMPLES / "broods.csv", tmp_path)
    monkeypatch.chdir(tmp_path)


def process(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, "-m", "cultus", *arguments], **options)


def test_a_folder_that_cannot_be_written_is_refused_before_the_run(command, monkeypatch):
    def refuse(path, *_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "touch", refuse)
    monkeypatch.setattr(cultus, "simulate", lambda *_, **__: pytest.fail("it ran"), raising=False)
    code, _, error = command(*RUN, "--save", "r.cultus")
    assert (code, error) == (2, "r.cultus: cannot be written: Permission denied.\n")


@pytest.mark.parametrize(
    "arguments",
    [
        (*RUN, "--save", "mine.toml"),
        (*RUN, "--checkpoint", "./mine.toml"),
        (*RUN, "--save", "link"),
        (*RUN, "--save", "new.csv", "--out", "new.csv"),
        ("hindcast", "broods.csv", "--out", "broods.csv"),
        ("fit", "broods.csv", "--save", "broods.csv"),
    ],
    ids=" ".join,
)
def test_no_file_has_two_uses(command, arguments):
    os.link("mine.toml", "link")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, _, error = command(*arguments)
    assert code == 2
    assert "is also" in error
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_result_is_never_saved_over_a_scenario():
    with pytest.raises(cultus.InputError, match="left as it is"):
        cultus.simulate("mine.toml", trials=5).save("mine.toml")
    cultus.Scenario.load("mine.toml")


def test_a_read_only_file_is_kept(command):
    Path("old.csv").write_text("kept")
    Path("old.csv").chmod(0o444)
    assert "read-only" in command(*RUN, "--out", "old.csv")[2]
    with pytest.raises(cultus.InputError, match="read-only"):
        cultus.export(pl.DataFrame({"a": [1]}), "old.csv")
    assert Path("old.csv").read_text() == "kept"


@pytest.mark.parametrize(("lost", "kept"), [("r.cultus", "t.parquet"), ("t.parquet", "r.cultus")])
def test_one_failed_output_spares_the_other(command, monkeypatch, lost, kept):
    replace = Path.replace

    def fill_up(scratch, target):
        if target.name == lost:
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(scratch, target)

    monkeypatch.setattr(Path, "replace", fill_up)
    code, _, error = command(*RUN, "--save", "r.cultus", "--out", "t.parquet")
    assert code == 2
    assert f"{lost}: cannot be written: No space left" in error
    assert {path.name for path in Path().iterdir()} == {"mine.toml", "broods.csv", kept}


@pytest.mark.parametrize("name", ["t.parquet", "t.csv", "t.xlsx"])
def test_a_table_that_does_not_fit_on_the_disk(name):
    resource = pytest.importorskip("resource")
    done = process(
        *RUN, "--table", "trials", "--out", name,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
    )  # fmt: skip
    assert done.returncode == 2
    assert b"cannot be written" in done.stderr
    assert b"Traceback" not in done.stderr
    assert not Path(name).exists()


@needs_a_full_disk
def test_a_full_standard_output_spares_the_saved_result():
    with Path("/dev/full").open("w") as full:
        done = process(*RUN, "--save", "r.cultus", stdout=full)
    assert done.returncode == 2
    assert b"Standard output cannot be written: No space left" in done.stderr
    assert b"Traceback" not in done.stderr
    assert b"Exception" not in done.stderr
    assert cultus.load("r.cultus").trial_count == 50


def test_redirected_output_is_utf_8_whatever_the_code_page():
    name = "T\u015dilhqox \u026c"
    Path("s.csv").write_text(f"stock,brood_year,spawners,recruits\n{name},1990,5,7\n", "utf-8")
    done = process("read", "s.csv", env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 0
    assert name in done.stdout.decode("utf-8")


@pytest.mark.parametrize("refusals", [3, len(files._WAITS) + 1])
def test_a_rename_that_is_briefly_refused_does_not_end_a_sweep(monkeypatch, refusals):
    replace, calls = Path.replace, []

    def held_by_antivirus(scratch, target):
        calls.append(target)
        if 1 < len(calls) <= 1 + refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(scratch, target)

    monkeypatch.setattr(Path, "replace", held_by_antivirus)
    monkeypatch.setattr(files.time, "sleep", lambda _: None)
    job = {"scenario": "mine.toml", "trials": 50}
    with warnings.catch_warnings(record=True, action="always") as said:
        assert cultus.simulate(**job, checkpoint="c") == cultus.simulate(**job)
    assert len(calls) >= 1 + refusals
    assert any("The sweep goes on" in str(each.message) for each in said) == (refusals > 3)


def test_a_run_answers_in_a_sentence(command):
    _, output, error = command(
        "run", "--trials", "2000", "--rate", "0.1,0.2,0.9", "--format", "csv"
    )
    best = pl.read_csv(output.encode()).row(1, named=True)
    assert "2 of the 3 rules tried meet every requirement" in error
    assert best["p_recovery"] > 0.99
    assert '"fixed 20%": the probability is >99% for recovery' in error
    assert f"${best['annual_revenue'] / 1e6:.1f} million a year" in error
    assert "It falls short on recovery" in command("run", "--trials", "200", "--rate", "0.9")[2]


def test_one_trial_has_no_standard_error(command):
    result = cultus.simulate("mine.toml", [cultus.FixedRate(rate=r) for r in (0.1, 0.2)], trials=1)
    for table in (result.summary(), result.ranking(), result.spawners_per_parent()):
        errors = [name for name in table.columns if name.endswith("_se")]
        assert errors
        assert all(table[name].null_count() == 2 for name in errors)
    assert "+/-" not in command("run", "mine.toml", "--trials", "1")[1]
    assert "± nan" not in cultus.report(result, "r.html").read_text("utf-8")


@pytest.mark.parametrize(("platform", "code"), [("win32", 0), ("linux", 2)])
def test_windows_calls_a_closed_pipe_an_invalid_argument(command, monkeypatch, platform, code):
    def refuse(*_, **__):
        monkeypatch.setattr(output, "sys", Mock(platform=platform))
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(output, "print", refuse, raising=False)
    monkeypatch.setattr(output, "os", Mock())
    assert command("schema")[0] == code
