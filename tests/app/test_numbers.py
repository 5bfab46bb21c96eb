"""The page's numbers are those of the command that it offers."""

import html
import io
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import cultus
from cultus._app import choices, work
from cultus._app import command as commands
from cultus._base.numbers import chance

EXAMPLES = Path(__file__).parents[2] / "examples"
AIMS = {"target": "30,000", "goal": "20 000", "goal_upper": "45000"}


def broods(name, years, share=(1,), log_alpha=1.5):
    random = np.random.default_rng(1)
    spawners = np.round(random.uniform(15e3, 140e3, len(years)) * np.resize(share, len(years)))
    noise = 0.3 * random.standard_normal(len(years))
    recruits = np.round(spawners * np.exp(log_alpha - spawners / 1e5 + noise))
    recruits[np.array(years) > years[-1] - 2] = np.nan
    columns = {"stock": name, "year": years, "spawners": spawners, "recruits": recruits}
    return pl.DataFrame(columns).fill_nan(None)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "runs.csv", tmp_path)
    stocks = [
        broods("Pink", range(1970, 2021, 2)),
        broods("Cyclic: it's $5", range(1990, 2022), (1, 0.05, 0.02, 0.1)),
        broods("Failing", range(1990, 2021), log_alpha=-0.6),
    ]
    pl.concat(stocks).write_csv("-my broods.csv")
    return tmp_path


@pytest.mark.parametrize(
    ("file", "stock", "own", "shared"),
    [
        ("-my broods.csv", "Pink", AIMS, {"curve": "mean", "years": "9", "absolute": "index"}),
        ("-my broods.csv", "Cyclic: it's $5", AIMS | {"ages": "4=0.9, 5=0.1"}, {}),
        ("-my broods.csv", "Failing", {"ages": "4=1"}, {"model": "ricker-ar1"}),
        ("runs.csv", "Simulated Creek", {"lower": "4000", "upper": "9000", "goal": "8000"}, {}),
    ],
)
def test_a_slider_agrees_with_the_command(extra, folder, command, file, stock, own, shared):
    from cultus._app import views

    shared, about = choices.parsed(choices.FOR_ALL_STOCKS, shared), choices.ABOUT_A_STOCK
    about, aims = choices.parsed(about, own), choices.aims_of(own)
    fitted = work.assess_one(folder / file, choices.Request(shared, {stock: about}))
    assert (fitted.summary["lower"] is None) == (stock == "Failing")
    # The report may hold another stock too, and each value must then name its own.
    others = {"Pink": {}} if "Cyclic" in stock else {}
    request = choices.Request(shared, {stock: about | aims} | others)
    text = commands.command(file, request, every_stock=False)
    code, printed, errors = command(*shlex.split(text)[1:], "--format", "csv")
    assert code == 0, errors
    table = pl.read_csv(io.StringIO(printed)).filter(stock=stock)
    for rate in (0, 0.35):
        found = work.project(fitted, rate, aims)
        assert found.row == table.filter(rate=rate).row(0, named=True)
        assert found.fan["year"][0] > max(fitted.spawners)
        assert found.fan["spawners_median"].min() > 0
        shown = html.unescape(str(views.outcome(fitted, found, aims)))
        assert f'id="p_above_lower">{chance(found.row["p_above_lower"])}<' in shown


def test_every_field_is_a_flag_of_the_command():
    import typer

    from cultus._cli import app

    flags = {
        flag for own in typer.main.get_command(app).commands["assess"].params for flag in own.opts
    }
    fields = choices.READING + choices.FOR_ALL_STOCKS + choices.ABOUT_A_STOCK
    assert {"--" + field.key.replace("_", "-") for field in fields} <= flags


@pytest.mark.skipif(sys.platform == "win32", reason="needs sh")
@pytest.mark.parametrize("name", ["a b", "$(echo x)", "`echo x`", 'a"; echo "', "it's", "*", "a\\"])
def test_a_name_stays_text_in_a_shell(name):
    text = commands.command("a.csv", choices.Request({}, {name: {}}), every_stock=False)
    script = 'cultus() { printf %s "$4"; }; ' + text
    assert subprocess.check_output(["sh", "-c", script], text=True) == name


def test_a_name_stays_text_in_powershell(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    text = commands.command("a b.csv", choices.Request({}, {"it's $5": {}}), every_stock=False)
    assert text.startswith("""cultus assess "a b.csv" --stock "it's $([char]36)5" """)


@pytest.mark.parametrize(
    "texts",
    [
        {"target": "1,5"},
        {"target": "12k"},
        {"target": "-5"},
        {"target": "0"},
        {"goal_upper": "9000"},
        {"goal": "9000", "goal_upper": "4000"},
    ],
)
def test_a_doubtful_aim_is_refused(texts):
    with pytest.raises(cultus.InputError):
        choices.aims_of(texts)
