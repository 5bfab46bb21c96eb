"""The trade-off over programme sizes, and what a report says that a hatchery assumes."""

import pytest

import cultus
from cultus import plots
from report.reading import number

HATCHERY = {"smolt_to_adult": 0.01, "smolts_per_broodstock": 1500, "target_pnob": 0.3}
SIZES = {"large": {"smolt_releases": 2e6}, "none": {}, "small": {"smolt_releases": 5e4}}


@pytest.fixture(scope="module")
def creek(brook):
    hatchery = HATCHERY | {"fitness": {"heritability": 0.4}}
    return brook.replace({"hatchery": hatchery, "strategies": SIZES, "extinction_threshold": 2500})


def test_programmes_in_order_of_size(creek, page):
    result = cultus.simulate(creek, trials=500, seed=1)
    report, summary, trials = page(result), result.summary(), result.trials()
    _, *rows = report.table("Strategy")
    assert [row[0] for row in rows] == ["none", "small", "large"]
    for row in rows:
        (own,) = summary.filter(strategy=row[0]).to_dicts()
        natural = trials.filter(strategy=row[0])["natural_spawners"].median()
        assert number(row[2]) == pytest.approx(natural, rel=0.05)
        for at, measure in enumerate(("phos", "pni", "fitness", "extinction_risk"), 4):
            assert number(row[at].lstrip("<")) == pytest.approx(own[measure], abs=0.0101)
    assert sum("size of the programme" in chart for chart in report.charts) == 5
    assert all(line in report["hatchery"] for line in ("0.5: below", "0.8: the river"))
    assert "PNI falls below 0.5." in report["answer"]
    assert "no link to broodstock" not in report["answer"]


def test_releases_without_parents_state_the_assumed_pnob(brook, page):
    free = brook.replace({"hatchery": {"smolt_to_adult": 0.01, "pnob": 0.7}, "strategies": SIZES})
    report = page(free, trials=200)
    assert "PNI assumes a pNOB of 0.7." in report["answer"]
    assert "assumed to be 0.7" in report["assumptions"]


def test_every_key_of_a_companions_hatchery_is_stated(brook, page):
    keys = {"homing": 0.61, "weir_removal": 0.62, "marked": 0.63, "release_mortality": 0.14}
    keys |= {"shared_survival": 0.55, "fitness": {"heritability": 0.4}}
    creek = {
        key: brook.model_dump(exclude_none=True)[key] for key in ("spawners", "ages", "recruits")
    }
    programme = {"smolt_releases": 77_000, "taper_from": 2100, "taper_to": 4200}
    scenario = brook.replace(
        {"companions": {"Creek": creek | {"hatchery": HATCHERY | keys}}}
        | {"strategies": {"on": {"companions": {"Creek": programme}}, "off": {}}}
    )
    report = page(scenario, trials=200)
    stated = "1,500 smolts|30% natural|61%|62%|63%|14%|power 0.55|heritability 0.4|77,000|4,200"
    for text in stated.split("|"):
        assert text in report["assumptions"]
    assert "Programmes for Creek" in report["hatchery"]


@pytest.mark.parametrize(
    ("quantity", "above", "name"),
    [("pni", 0.67, "PNI"), ("phos", 0.3, "effective pHOS"), ("releases", 100, "releases")],
)
def test_objectives_on_a_hatcherys_quantities(creek, page, ax, quantity, above, name):
    objective = {"quantity": quantity, "above": above, "when": "end", "at_least": 0.5}
    result = cultus.simulate(creek.replace({"objectives": {"aim": objective}}), trials=100)
    assert f"mean of Brook {name} is above {above}" in page(result)["answer"]
    plots.trajectories(result, "large", quantity=quantity, ax=ax)
    assert ax.lines[1].get_ydata()[0] == above
    assert (ax.get_ylim()[1] < 1.1) == (above < 1)


def test_the_answer_sets_a_programme_beside_no_releases(creek, page):
    result = cultus.simulate(creek.replace({"objectives.recovery.at_least": 0.01}), trials=500)
    text, summary = page(result)["answer"], result.summary()
    assert "Beside strategy none, which releases no fish, this one changes" in text
    before, _, after = text.partition("the mean annual catch from ")[2].partition(" to ")
    catches = dict(summary["strategy", "annual_catch"].rows())
    assert number(before) == float(f"{catches['none']:.2g}")
    assert number(after) == pytest.approx(catches["large"], rel=0.01)


def test_a_hatcherys_catch_is_not_called_unseen_growth(creek, page):
    counts = [{"brood_year": year, "spawners": 100, "recruits": 200} for year in range(1990, 2020)]
    scenario = creek.replace({"counts": counts})
    assert "yet to be seen" in page(scenario, strategies=["none"], trials=200)["answer"]
    assert "yet to be seen" not in page(scenario, strategies=["large"], trials=200)["answer"]
