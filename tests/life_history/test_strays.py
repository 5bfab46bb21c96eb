"""Strays between rivers, and the PNI of a stock that takes no natural parents."""

import pytest
from pytest import approx  # noqa: PT013

import cultus
from chinook import chinook, settled
from detailed_scenarios import LINKED, with_hatchery

WEIR = {"weir_removal": 0.5, "reproductive_success": 0.8}
SHOWN = ("hatchery_spawners", "natural_spawners", "pni_one_way")


def beside_a_hatchery(hatchery=WEIR, **changes):
    """The other river's hatchery has a run of 2,000."""
    curve = {"curve": "beverton_holt", "alpha": 3, "half_saturation": 4000, "sigma": 0}
    birch = {"spawners": [100] * 5, "ages": {4: 1}, "recruits": curve}
    birch["hatchery"] = {"smolt_to_adult": 0.01, "strays": {"Alder": 0.05}}
    keys = {
        "years": 900,
        "ocean": None,
        "recruits": curve,
        "rule": {"rate": 0.4},
        "hatchery": hatchery,
        "outside_strays": 20,
        "companions": {"Birch": birch},
        "strategies": {"A": {"companions": {"Birch": {"smolt_releases": 200_000}}}},
    }
    return chinook(**keys | changes)


def outcome(scenario, *more):
    """The strays, the natural spawners, the effective pHOS and the PNI."""
    strays, natural, *rest = settled(scenario, *SHOWN, *more)
    return [strays, natural, 0.8 * strays / (natural + 0.8 * strays), *rest]


def test_strays_keep_their_marks_and_their_trait():
    assert outcome(beside_a_hatchery()) == approx([50, 3248.7, 0.01216, 0.7965], 1e-3)
    scenario = beside_a_hatchery(WEIR | {"fitness": {}}, outside_trait=80)
    assert outcome(scenario, "fitness") == approx([50, 2706.4, 0.01456, 0.7658, 0.9051], 1e-3)
    alike = beside_a_hatchery(WEIR | {"fitness": {}}, outside_trait=100)
    assert settled(alike, "fitness") == approx([1])


def test_a_river_needs_no_hatchery_table_to_receive_strays(tmp_path):
    scenario = beside_a_hatchery(None, years=30)
    assert settled(scenario, "hatchery_spawners", "pni", "exploitation_rate") == approx(
        [80, 0, 0.4]
    )
    scenario.save(tmp_path / "alder.toml")
    assert cultus.Scenario.load(tmp_path / "alder.toml") == scenario
    page = cultus.report(scenario, tmp_path / "alder.html", trials=4).read_text("utf-8")
    assert "One-way PNI" in page
    assert "PNI falls below 0.5" not in page


def test_a_segregated_programme_scores_by_how_few_of_its_fish_stray():
    scenarios = (
        with_hatchery({"smolt_to_adult": 0.01, "pnob": 0, "homing": h}) for h in (0.5, 0.999)
    )
    many, few = (cultus.simulate(own, trials=64).summary().row(0, named=True) for own in scenarios)
    assert many["pni"] == few["pni"] < 0.15
    assert many["pni_one_way"] < 0.4 < 0.9 < few["pni_one_way"]


def test_a_programme_with_no_founders_is_told_how_to_start():
    scenario = with_hatchery(LINKED | {"target_pnob": 0})
    with pytest.warns(cultus.SeriousWarning, match="hatchery.start_smolts"):
        assert cultus.simulate(scenario, trials=8).summary()["annual_releases"][0] == 0
    result = cultus.simulate(scenario.replace({"hatchery.start_smolts": [900_000] * 4}), trials=8)
    assert "no_founders" not in result.notices()["code"]
    assert result.summary()["annual_releases"][0] > 800_000


@pytest.mark.parametrize("quantity", ["pni", "pni_one_way"])
@pytest.mark.parametrize(("rate", "passes"), [(0.2, 1), (0.999, 0)])
def test_a_stock_that_is_gone_has_no_natural_influence(quantity, rate, passes):
    objectives = {
        "natural": {"quantity": quantity, "above": 0.5, "when": "end"},
        "tame": {"quantity": quantity, "below": 0.5, "when": "end"},
    }
    scenario = with_hatchery(LINKED, {}, objectives=objectives, rule={"rate": rate})
    row = cultus.simulate(scenario, trials=32).summary().row(0, named=True)
    assert (row["p_natural"], row["p_tame"]) == (passes, 1 - passes)


@pytest.mark.parametrize(
    ("strays", "message"),
    [({"Aldr": 0.1}, "Alder"), ({"Birch": 0.1}, "their own river"), ({"Alder": 5}, "strays.Alder")],
)
def test_bad_input_is_named(strays, message):
    with pytest.raises(cultus.InputError, match=message):
        beside_a_hatchery().replace({"companions.Birch.hatchery.strays": strays})
