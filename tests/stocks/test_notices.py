"""Notices are data, and travel from the reader to saved files."""

import ast
import pickle
import re
import threading
import warnings
from pathlib import Path

import polars as pl
import pytest

import cultus
from cultus._base.notices import collecting, note, warn
from stocks.helpers import FILES, serious, shared

ROOT = Path(__file__).parents[2]
TINY = FILES / "one_tiny_brood.csv"


def test_they_travel_from_the_reader_to_saved_files(tmp_path):
    fit = cultus.fit(cultus.read_broods(TINY), model="ricker_drift")
    fit.save(tmp_path / "a.fit")
    scenario = cultus.scenario_from_fits(
        loaded := cultus.load(tmp_path / "a.fit"), path=tmp_path / "a.toml"
    )
    result = cultus.simulate(tmp_path / "a.toml", trials=100)
    result.save(tmp_path / "a.cultus")
    expected = fit.notices()
    assert expected.columns == ["stock", "code", "level", "message"]
    assert expected["stock", "code", "level"].rows() == [
        ("Birch", "suspect_count", "serious"),
        ("Birch", "unfinished_broods", "note"),
    ]
    copies = pickle.loads(pickle.dumps(scenario)), scenario.replace({"price": 1})
    for later in (loaded, scenario, *copies, result, cultus.load(tmp_path / "a.cultus")):
        assert later.notices().equals(expected)
    assert "The 2019 brood" in " ".join(scenario.cautions)


def test_a_program_can_filter_by_class():
    with warnings.catch_warnings(record=True, action="always") as caught:
        warnings.simplefilter("ignore", cultus.NoteWarning)
        cultus.assess(TINY, trials=100)
    said = [(type(own.message), own.message.code, own.message.stocks) for own in caught]
    assert said[0] == (cultus.SeriousWarning, "suspect_count", ("Birch",))
    assert all(
        issubclass(own[0], cultus.CultusWarning) and own[0] is not cultus.NoteWarning
        for own in said
    )


def test_a_command_prints_the_serious_and_counts_the_rest(command):
    _, _, brief = command("fit", TINY, "--model", "ricker-drift")
    _, _, whole = command("fit", TINY, "--model", "ricker-drift", "--notices")
    assert "Not shown: 1 note. Add --notices" in brief
    assert ("Recruits are null" in brief, "Recruits are null" in whole) == (False, True)
    assert "Not shown" not in whole


def test_a_users_own_caution_may_be_text_or_a_table(tmp_path):
    cautions = ["Rough.", {"level": "serious", "detail": "No price.", "until": "discount_rate"}]
    scenario = cultus.preset("late-run").replace({"cautions": cautions})
    scenario.save(tmp_path / "a.toml")
    assert cultus.Scenario.load(tmp_path / "a.toml").notices()["level", "message"].rows() == [
        ("serious", "No price."),
        ("caution", "Rough."),
    ]
    assert scenario.replace({"discount_rate": 0.03}).cautions == ("Rough.",)
    with pytest.raises(cultus.InputError, match=r"cautions\.0\.level: 'grave'"):
        scenario.replace({"cautions": [{"level": "grave", "detail": "x"}]})


def test_one_thread_does_not_collect_anothers():
    def elsewhere():
        (thread := threading.Thread(target=warn, args=[note("other", "Other.")])).start()
        thread.join()

    with collecting() as said, pytest.warns(cultus.NoteWarning):
        elsewhere()
    assert said.notices == []


def test_the_manual_explains_every_serious_code():
    codes = set()
    for file in (ROOT / "python/cultus/_stocks").glob("*.py"):
        for call in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "serious":
                codes.add(call.args[0].value)
    listed = re.findall(r"`(\w+)`", (ROOT / "docs/notices.md").read_text("utf-8"))
    assert "suspect_count" in codes
    assert codes - set(listed) == set()


@pytest.mark.parametrize("name", ["kenai.fit", "speel.fit"])
def test_a_released_fit_makes_a_scenario_with_the_standards_notices(name):
    fit = cultus.load(shared(f"released/64e6eff/{name}"))
    scenario = cultus.scenario_from_fits(fit)
    assert set(fit.notices()["message"]) <= set(scenario.notices()["message"])
    assert ("constant_productivity" in serious(scenario)) == ("drift" not in fit.model)
    assert cultus.simulate(scenario, trials=100).summary()["annual_catch"][0] > 0


@pytest.mark.parametrize("release", ["422c75e", "64e6eff"])
def test_a_released_scenario_gives_the_figures_that_it_gave(release):
    old = cultus.load(shared(f"released/{release}/late.cultus"))
    now = cultus.simulate(old.scenario, old.rules, trials=20_000, seed=99).summary()
    for column in ("p_recovery", "annual_revenue"):
        if (error := f"{column}_se") in old.summary().columns:
            gap = (now[column] - old.summary()[column]).abs()
            assert (gap <= 4 * (now[error] ** 2 + old.summary()[error] ** 2).sqrt() + 1e-3).all()
    assert old.notices().schema == dict.fromkeys(old.notices().columns, pl.String)
