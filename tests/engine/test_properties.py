"""What holds for any valid scenario."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cultus
from cultus._model.curves import CURVES
from cultus._run.actions import Actions
from cultus._run.engine import Engine

pytestmark = pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
FIRST_CURVES = tuple(name for name in CURVES if name != "survival")
shares = st.floats(0, 1)
fish = st.one_of(st.floats(0, 1e6), st.floats(0, 1e15))
names = st.text(min_size=1, max_size=6).filter(lambda n: n.strip() and n.isprintable())


@st.composite
def stages(draw, curves=FIRST_CURVES):
    curve, lines = draw(st.sampled_from(curves)), draw(st.integers(1, 4))
    keys = {"curve": curve, "unit": draw(st.sampled_from([1e-6, 1, 1000, 1e9]))}
    for name, bounds in CURVES[curve].parameters().items():
        ordinary = st.floats(max(bounds.low, -0.5), min(bounds.high, 5))
        if name in ("drift_sd", "last_drift") and lines > 1:
            continue
        value = st.one_of(ordinary, st.floats(bounds.low, bounds.high))
        keys[name] = draw(value | st.lists(value, min_size=lines, max_size=lines))
    return keys | {"productivity_trend": draw(st.floats(-0.5, 0.5))}


@st.composite
def stocks(draw):
    age, first = draw(st.integers(3, 14)), draw(shares)
    keys = {"spawners": draw(st.lists(fish, min_size=3, max_size=3))}
    keys["ages"] = {str(age): first, str(age + 1): 1 - first}
    marine = st.fixed_dictionaries({"mean": shares, "cv": st.floats(0, 100)})
    second = stages(tuple(name for name in CURVES if name != "larkin"))
    layouts = [
        {"recruits": stages()},
        {"smolts": stages(), "recruits": second},
        {"smolts": stages(), "marine_survival": marine},
    ]
    return keys | draw(st.one_of(map(st.fixed_dictionaries, layouts)))


@st.composite
def rules(draw):
    (lower, upper), (low, high) = (
        sorted([draw(fish), draw(fish)]),
        sorted(draw(st.tuples(shares, shares))),
    )
    rates = {"min_rate": low, "max_rate": high}
    ramp = {"lower": lower, "upper": upper, "below": draw(st.sampled_from(["closed", "min_rate"]))}
    return draw(st.sampled_from([ramp | rates, {"goal": lower} | rates, {"rate": low}]))


@st.composite
def scenarios(draw):
    keys = draw(stocks()) | {
        "stock": "The focal stock",
        "first_year": 2000,
        "years": draw(st.integers(8, 60)),
        "price": draw(st.floats(0, 1e6)),
        "rule": draw(rules()),
        "pre_spawn_mortality": draw(shares),
        "harvest_rate_sd": draw(st.floats(0, 0.5)),
        "run_size_sigma": draw(st.floats(0, 10)),
        "discount_rate": draw(shares),
        "bias_correction": draw(st.booleans()),
        "correlation": draw(shares),
        "companions": draw(st.dictionaries(names, stocks(), max_size=2)),
        "objectives": {draw(names): {"above": draw(fish)}},
    }
    if draw(st.booleans()):
        survival = "relative_survival" if "smolts" in keys else "smolt_to_adult"
        settings = ("fry_survival", "reproductive_success", "broodstock_share", "pnob", survival)
        keys["hatchery"] = {key: draw(shares) for key in settings}
        keys["predator"] = {"preset": "2006", "k": draw(shares), "compensation": 2}
        plan = {key: draw(fish) for key in ("smolt_releases", "fry_releases", "broodstock")}
        keys["strategies"] = {draw(names): plan | {"predator_fishing_mortality": draw(shares)}}
    return cultus.Scenario(**keys)


@given(scenarios())
def test_every_number_is_finite_and_not_negative(scenario):
    result = cultus.simulate(scenario, trials=40)
    for table in (result.summary(), result.trials(), result.trajectories()):
        for column in table.select(pl.col(pl.Float64)):
            assert column.is_finite().all(), column.name
            assert (column >= 0).all(), column.name
            assert not column.has_nulls() or column.name.startswith(
                ("years_to", "lower", "upper", "min_rate", "max_rate")
            )


@given(scenarios())
def test_catch_and_escapement_add_up_to_the_run(scenario):
    engine, action = Engine(scenario, 1), Actions.of(scenario, None, None).for_engine(scenario)[0]
    for stock in (scenario.stock, *scenario.companions):
        run, catch, escapement, spawners = (
            engine.paths(1, 40, action, stock, quantity)[3:].astype(float)
            for quantity in ("run", "catch", "escapement", "spawners")
        )
        np.testing.assert_allclose(catch + escapement, run, rtol=1e-6, atol=1e-30, equal_nan=False)
        assert (spawners <= escapement * (1 + 1e-6) + 1e-30).all()


@given(scenarios())
def test_a_scenario_survives_a_trip_through_toml(tmp_path_factory, scenario):
    path = tmp_path_factory.getbasetemp() / "trip.toml"
    scenario.save(path)
    assert cultus.Scenario.load(path) == scenario
