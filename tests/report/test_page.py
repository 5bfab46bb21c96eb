"""The file: any scenario makes one, names stay text, and bad input is refused."""

import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

import cultus
from cultus import EscapementGoal, FixedRate, InputError
from cultus._cli import app
from cultus._run.result import record_of
from report.reading import Page, number

DRAWS = {"alpha": np.random.default_rng(1).lognormal(1.4, 0.2, 50).tolist()}
LAGS = {"beta": 1e-4, "beta1": 1e-5, "beta2": 0, "beta3": 0}
COUNTS = [{"brood_year": 2000 + n, "spawners": 500 * n, "recruits": 1500 * n} for n in (1, 2, 3)]
NEIGHBOUR = {
    "spawners": [500] * 4,
    "ages": {4: 1},
    "recruits": {"curve": "ricker", "alpha": 2, "beta": 1e-3, "sigma": 0.3},
}


@pytest.mark.parametrize(
    ("changes", "section", "text"),
    [
        ({"price": None, "objectives": None}, "answer", "No requirement was set"),
        ({"rule": {"goal": 3000}, "discount_rate": 0.03}, "answer", "after discounting"),
        ({"spawners": [0] * 4}, "decision", "not reached"),
        (
            {"companions": {"Creek": NEIGHBOUR}, "objectives.recovery.stock": "Creek"},
            "history",
            "Creek spawners",
        ),
        (
            {"recruits": {"curve": "larkin", "draws": DRAWS, "sigma": 0.5, **LAGS}},
            "assumptions",
            "takes alpha from 50 given draws",
        ),
        (
            {"recruits.alpha": None, "recruits.draws": DRAWS, "recruits.sigma": [0.5, 0.6]}
            | {"counts": COUNTS},
            "assumptions",
            "sigma 0.5 / 0.6. It has 2 cycle lines",
        ),
    ],
)
def test_kinds_of_scenario(brook, page, changes, section, text):
    page = page(brook.replace(changes), trials=300)
    assert text in page[section]
    assert len(page.charts) >= 2
    assert not {"nan", "None", "inf"} & {w for name in page.sections for w in page[name].split()}


def test_a_large_grid_lists_a_few_and_the_highest_earner(brook, page):
    rules = cultus.rule_grid(
        lower=range(0, 2000, 200),
        min_rate=[0, 0.1, 0.2, 0.3],
        upper=range(3000, 13000, 1000),
        max_rate=[0.4, 0.5, 0.6, 0.7, 0.8],
    )
    result = cultus.simulate(brook, rules, trials=200, seed=1)
    page = page(result)
    assert "of the 2,000 rules tried" in page["answer"]
    assert len(page.table("Action")) <= 16
    assert max(number(row[4]) for row in page.table("Action")[1:]) == pytest.approx(
        result.summary()["annual_revenue"].max(), rel=0.005
    )


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", "$x_1$", "=1+1", '_a"{{7*7}}'])
def test_names_stay_text(brook, page, name):
    named = {"stock": name, "strategies": {name: {"description": name}, "other": {}}}
    scenario = brook.replace(named | {"objectives": {name: {"above": 5000, "at_least": 0.8}}})
    page = page(scenario, trials=100)
    assert page.tags.count("script") == 1
    assert all(name in page[part] for part in ("head", "answer", "decision", "assumptions"))
    assert any(name in chart for chart in page.charts)
    assert name in page["history"]
    assert not any(
        cell.startswith("=") for cell in page.downloads["decision-table.csv"]["strategy"]
    )


def test_precision_sets_the_trials(brook, page):
    trials = cultus.simulate(brook, precision=0.01, seed=1).trial_count
    assert f"Trials {trials:,}" in page(brook, trials=None, precision=0.01)["record"]


def test_needs_no_matplotlib(brook, tmp_path):
    brook.save(tmp_path / "brook.toml")
    code = (
        "import sys, cultus; cultus.report('brook.toml', 'out.html', trials=50);"
        "sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False).returncode == 0


def test_a_failed_write_leaves_the_old_report(brook, page, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "report.html").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        page(brook)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_says_when_another_version_made_the_result(hatchery, page):
    old = cultus.Result(dataclasses.replace(record_of(hatchery), version="0.0.1"))
    with pytest.warns(cultus.CultusWarning, match="rerun"):
        assert "may not agree" in page(old)["record"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("report.toml", {}, "ends in .html"),
        ("absent/report.html", {}, "folder does not exist"),
        ("report.html", {"seed": 2}, "seed: cannot be changed"),
        ("report.html", {"rules": EscapementGoal(goal=1)}, "rules: cannot be changed"),
        ("report.html", {"at_most": {"closed": 1}}, "Did you mean 'closed_years'"),
    ],
)
def test_bad_input(hatchery, tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        cultus.report(hatchery, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_the_command(brook, tmp_path, monkeypatch):
    def run(line):
        return CliRunner().invoke(app, ["report", *line.split()])

    monkeypatch.chdir(tmp_path)
    brook.save("brook.toml")
    rules = [FixedRate(rate=0.1), FixedRate(rate=0.2)]
    cultus.simulate(brook.replace({"price": 20}), rules, trials=300, seed=7).save("run.cultus")
    (tmp_path / "counts.csv").write_text("year,count\n2024,1\n")
    common = "--counts counts.csv --at-most closed_years=3"
    fresh = run(
        f"brook.toml --set price=20 --rate 0.1,0.2 --trials 300 --seed 7 {common} --out a.html"
    )
    saved = run(f"run.cultus {common} --out b.html")
    assert (fresh.exit_code, saved.exit_code, fresh.stdout) == (0, 0, "")
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()
    assert (
        "0 fell inside this action's 95% band and 1 below it" in Page(tmp_path / "a.html")["answer"]
    )
    assert "is a finished result" in str(run("run.cultus --set price=1 --out c.html").exception)
