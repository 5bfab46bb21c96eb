"""What a plan finds, beside a separate program's figures and the other commands' answers."""

import runpy
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import cultus

pytestmark = pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
Page = runpy.run_path(str(Path(__file__).parents[1] / "report" / "reading.py"))["Page"]
NOTHING, HATCHERY = "No intervention", "Hatchery (50,000 smolts)"
# From a separate program: the percentages under 50, and above each target, at each rate.
EXPECTED = {
    (NOTHING, "drift"): [(81, 5, 3), (84, 4, 3), (86, 3, 2), (91, 2, 1)],
    (HATCHERY, "drift"): [(28, 27, 17), (32, 24, 14), (36, 21, 12), (47, 14, 8)],
    (NOTHING, "held"): [(96, 0, 0), (97, 0, 0), (98, 0, 0), (99, 0, 0)],
    (HATCHERY, "held"): [(43, 5, 2), (48, 4, 1), (55, 3, 1), (71, 1, 0)],
}
REPAIR = {"kind": "gain", "stage": "recruits", "survival": [2, 8, 16], "cost": [1e6, 3e6, 9e6]}


def page_of(found, folder):
    return Page(found.report(folder / "plan.html"))


@pytest.mark.parametrize(("strategy", "future"), EXPECTED)
def test_cultus_lake_agrees_with_a_separate_program(cultus_lake, strategy, future):
    rows = cultus_lake.summary(future).filter(strategy=strategy)
    found = rows.select("p_lost", "p_survival", "p_recovery").to_numpy()
    assert found == pytest.approx(np.array(EXPECTED[strategy, future]) / 100, abs=0.04)


def test_the_report_of_cultus_lake_gives_its_findings_first(cultus_lake, tmp_path):
    page, unfished = page_of(cultus_lake, tmp_path), cultus_lake.summary().filter(rate=0)
    lost = dict(unfished.select("strategy", "p_lost").rows())
    for words in (
        "Closing the fishery is not enough",
        f"fewer than 50 are left is {lost[NOTHING]:.0%}",
        "A hatchery keeps fish returning",
        f"cuts that risk to {lost[HATCHERY]:.0%}",
        "far more than “Pikeminnow removal” can give",
        "not split by origin",
        "No mix meets the recovery target",
    ):
        assert words in page["answer"]
    assert "Hatchery fish" in page["assess"]
    assert "PNI" in page["hatchery"]
    assert {row[-1] for row in page.tables[-1][1:]} == {"Assumption"}


def test_the_plan_and_the_assessment_each_say_what_they_make_of_hatchery_fish(cultus_lake):
    file = Path(__file__).parents[2] / "examples" / "cultus" / "counts.csv"
    theirs = dict(cultus.assess(file, rates=[0], trials=100).notices()["code", "message"].rows())
    ours = dict(cultus_lake.notices()["code", "message"].rows())
    assert "2000-2020" in theirs["hatchery_fish_in_recruits"]
    assert "hatchery_fish_in_recruits" not in ours
    assert "the chance of that is >99%" in ours["failing_now"]


def test_a_saved_scenario_gives_the_plans_figures(cultus_lake, tmp_path):
    cultus_lake.scenario().save(tmp_path / "plan.toml")
    scenario = cultus.Scenario.load(tmp_path / "plan.toml")
    again = cultus.simulate(scenario, strategies=[HATCHERY], trials=4_000).summary()
    columns = "rate", "p_survival", "p_recovery", "cost"
    assert again[columns].equals(cultus_lake.summary().filter(strategy=HATCHERY)[columns])
    assert scenario.start_draws is None


def test_more_survival_or_less_fishing_never_lowers_a_scarce_stocks_chance(cultus_lake):
    chances = cultus_lake.needed()["p_survival"].to_numpy().reshape(4, 2)
    assert (np.diff(chances, axis=0) < 0).all()
    assert (np.diff(chances, axis=1) > 0).all()


@pytest.mark.parametrize("late", [1.5, -0.5], ids=["healthy", "failing"])
@pytest.mark.parametrize("future", ["drift", "held"])
def test_without_smolts_a_plan_agrees_with_the_assessment(plan, broods, late, future):
    options = {"rates": [0, 0.3, 0.6], "trials": 1_000, "future": future}
    ours = plan(broods(late=late), gains=[1], **options)
    theirs = cultus.assess(broods(late=late), **options).projections()
    for table in (ours.summary(), ours.needed()):
        assert table["p_recovery"].to_list() == pytest.approx(theirs["p_recovery"], abs=0.002)
        assert (1 - table["p_survival"]).to_list() == pytest.approx(theirs["p_collapse"], abs=0.002)


def test_recent_losses_above_the_advised_rate_lead_the_answer(plan, broods, tmp_path):
    table = broods(late=1.2).with_columns(pl.col("spawners") * pl.Series([1.0] * 28 + [0.2] * 8))
    table = table.with_columns(pl.col("recruits_age4") * pl.Series([1.0] * 28 + [0.35] * 8))
    answer = page_of(plan(table, gains=[1], rates=[0, 0.2, 0.4, 0.6]), tmp_path)["answer"]
    assert "only if the share of its run that is lost before spawning falls" in answer
    assert "en_route_mortality" in answer


def test_a_healthy_stock_needs_nothing(plan, broods, tmp_path):
    page = page_of(plan(broods(), interventions={"interventions": {"Lake": REPAIR}}), tmp_path)
    assert "needs no intervention" in page["answer"]
    assert "$" not in page["answer"]


def test_the_cheapest_mix_that_meets_a_target_is_the_answer(plan, broods, tmp_path):
    hostile = "<script>alert(1)</script>"
    useless = {"kind": "gain", "stage": "recruits", "survival": 9, "chance": 0, "cost": 1}
    given = {"interventions": {hostile: REPAIR, "Useless": useless}}
    found = plan(broods(late=-0.5), interventions=given, rates=[0], gains=[8], future="held")
    table = found.summary()
    chances = dict(table.select("strategy", "p_recovery").rows())
    assert chances["Useless"] == chances[NOTHING] < 0.5
    assert chances[f"{hostile} (\xd78)"] == found.needed()["p_recovery"].item()
    best = table.filter(pl.col("p_recovery") >= 0.5).sort("cost")["strategy"][0]
    page = page_of(found, tmp_path)
    assert f"meets the recovery target is “{best}”" in page["answer"]
    assert hostile not in (tmp_path / "plan.html").read_text("utf-8")


def test_what_to_measure_is_the_effect_that_decides_the_choice(plan, broods, tmp_path):
    sure = {"kind": "gain", "stage": "recruits", "survival": 8, "cost": 5e6}
    given = {"interventions": {"Sure": sure, "Gamble": sure | {"chance": 0.4, "cost": 1e6}}}
    found = plan(broods(late=-0.5), interventions=given, rates=[0], future="held")
    assert "choice of mix is the effect of “Gamble”" in page_of(found, tmp_path)["information"]


def test_the_catch_of_other_stocks_is_their_assessments(plan, broods):
    birch, rates = broods("Birch", seed=2, size=20), [0, 0.4]
    found = plan(pl.concat([broods(late=-0.5), birch]), stock="Alder", rates=rates, gains=[1])
    theirs = cultus.assess(birch, rates=rates, trials=1_000).projections()["catch_mean"]
    assert found.summary()["companions_catch"].to_list() == pytest.approx(theirs, rel=1e-4)
    assert "companions_assumed" in found.notices()["code"]


def test_the_command_takes_the_file_that_init_starts(command, broods, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    broods(late=-0.5).write_csv("alder.csv")
    assert command("init", "--preset", "interventions")[0] == 0
    asked = "plan alder.csv --interventions interventions.toml --rate 0 --trials 200 --format csv"
    code, _, said = command(*asked.split())
    assert code == 2
    assert "smolt_to_adult" in said
    file = Path("interventions.toml")
    file.write_text(file.read_text("utf-8").replace("# smolt_to", "smolt_to"), "utf-8")
    code, out, _ = command(*asked.split(), "--out", "plan.html")
    assert (code, pl.read_csv(out.encode()).height) == (0, 18)
    assert "hatchery" in Page(Path("plan.html")).sections


GAIN = {"kind": "gain", "stage": "smolts", "survival": 2}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stage": "smolts"}, "kind: is missing"),
        (GAIN | {"survival": [2, 3], "cost": [1, 2, 3]}, "one value for every level"),
        (GAIN | {"survival": [2, 2]}, "are the same"),
        (GAIN | {"survivle": 2}, "survivle"),
        (GAIN | {"start": 1990}, "one of the plan's years"),
        (GAIN | {"stage": "en_route"}, "en_route_mortality"),
        ({"kind": "hatchery", "smolts": 1000}, "smolts_per_broodstock"),
        ({"kind": "hatchery", "smolts": 1000, "chance": 0.5}, "effect_sigma"),
    ],
)
def test_a_fault_in_an_intervention_is_named(plan, broods, keys, words):
    with pytest.raises(cultus.InputError, match=words):
        plan(broods(), interventions={"interventions": {"A": keys}})
