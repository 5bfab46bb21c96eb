"""A chain of named stages is one curve, with and without actions on it."""

import pytest
from pytest import approx  # noqa: PT013

import cultus
from chinook import STAGES, in_stages, settled
from scenarios import paths_of

IN_EGGS = {
    "eggs": {"fecundity": 4000, "curve_in": "eggs"},
    "smolts": {"stages": STAGES[1:], "sigma": 0},
}
# The stages' terms in 1 / half_saturation are as 1 to 3 to 3.
CROWDED = [
    own | {"capacity": None, "crowding": part / 7}
    for own, part in zip(STAGES[1:], (1, 3, 3), strict=True)
]
CURVE = {"curve": "beverton_holt", "alpha": 60, "half_saturation": 5000 / 7, "sigma": 0}
SHARED_OUT = {"smolts": CURVE | {"stages": CROWDED}}


def on_parr(keys=None, **action):
    strategies = {"Repair": {"actions": {"Ponds": {"stage": "parr"} | action}}}
    return in_stages(strategies=strategies, **keys or {})


def test_the_chain_is_one_curve_and_is_saved_as_a_chain(tmp_path):
    scenario = in_stages()
    assert (scenario.smolts.alpha, scenario.smolts.half_saturation) == approx((60, 714.29), 1e-5)
    assert settled(scenario, "spawners") == approx([1000], rel=1e-4)
    scenario.save(tmp_path / "alder.toml")
    assert cultus.Scenario.load(tmp_path / "alder.toml") == scenario
    assert scenario.replace({"smolts.stages.2.low_density": 0.45}).smolts.alpha == approx(90)


@pytest.mark.parametrize("keys", [{}, IN_EGGS, SHARED_OUT], ids=["chain", "eggs", "crowding"])
@pytest.mark.parametrize(
    ("multiplier", "spawners"), [("low_density", 1300), ("capacity", 1166.7), ("survival", 1529.4)]
)
def test_each_multiplier(keys, multiplier, spawners):
    assert settled(on_parr(keys, **{multiplier: 1.5}), "spawners") == approx([spawners], rel=1e-4)


def test_no_action_lifts_a_survival_past_one():
    raised = in_stages().replace({"smolts.stages.2.low_density": 1})
    assert settled(on_parr(low_density=10), "spawners") == approx(settled(raised, "spawners"), 1e-4)


def test_a_ramp_and_its_cost():
    keys = {"capacity": 1.5, "start": 2030, "ramp": 3, "cost": 500_000, "annual_cost": 20_000}
    scenario = on_parr({"discount_rate": 0.03}, end=2039, **keys)
    # The broods of 2029 to 2032 return four years on.
    smolts = paths_of(scenario, "run", 1)[10:14, 0] / 0.05
    assert smolts == approx([25_000, 25_926, 26_667, 27_273], rel=1e-4)
    assert cultus.simulate(scenario, trials=1).summary()["cost"][0] == approx(636_933, rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"smolts.alpha": 50}, "by themselves"),
        ({"smolts.curve": "ricker"}, "by themselves"),
        ({"smolts.stages.2.low_density": 30}, "cannot pass 1"),
        ({"smolts.stages.2.name": "fry"}, "given twice"),
        ({"smolts.stages.2.name": "en_route"}, "another stage"),
        ({"smolts.stages.2.crowding": 1}, "not both"),
        ({"strategies.Repair.actions.Ponds.stage": "par"}, "parr"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(cultus.InputError, match=message):
        on_parr(survival=2).replace(changes)
