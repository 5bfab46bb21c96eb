"""Scenarios that take the year-by-year path, a part at a time and with everything on."""

import numpy as np
from scipy.special import lambertw

from scenarios import certain_hatchery, one_stock, ricker

ALPHAS = np.array([0.7, 1, 1.4])
FATE = {"vulnerability": 0.6, "en_route_mortality": {"default": 0.1, "2012-2016": 0.35}}
GROUPS = {"groups": {"Early": ["Birch", "Alder"], "Late": ["Cedar"]}, "rule_sees": None}
MORTALITY = {"lower": 40_000, "mortality_cap": 0.65, "adjustment": 0.28, "min_rate": 0.1}
RAMP = {"lower_s_gen": 1.2, "upper_s_msy": 2.5, "top_u_msy": 0.9, "min_rate": 0.05}
GOAL = {"goal_s_msy": 1.1, "min_rate": 0.02, "max_rate": 0.8}
PLAN = {
    "mixed": {"lines": [RAMP, {"rate": 0.2}, GOAL]},
    "groups": {"Early": MORTALITY},
    "terminal": {"Birch": GOAL, "Alder": {"lines": [{"rate": 0.3}, {"goal": 3000}]}},
}
SAFE = {"stocks": "all", "above": "s_gen", "when": "end", "at_least": 0.8}
OBJECTIVES = {
    "safe": SAFE,
    "most": SAFE | {"share_of_stocks": 0.6, "above": "s_msy", "times": 0.8},
    "any_low": {"stocks": ["Cedar", "Alder"], "below": "s_gen", "times": 1.5, "at_most": 0.2},
    "typical": {"statistic": "geometric_mean", "above": 5000, "window": 5, "to_year": 2016},
    "falling": {"stock": "Cedar", "statistic": "trend", "below": -0.3, "window": 9, "when": "end"},
    "rising": {"stocks": "all", "statistic": "trend", "above": 0.5, "window": 8},
}
LINKED = {
    "smolt_to_adult": 0.01,
    "smolts_per_broodstock": 1000,
    "target_pnob": 0.6,
    "broodstock_share": 0.1,
    "reproductive_success": 0.7,
}
FULL = LINKED | {
    "fry_per_broodstock": 2500, "fry_survival": 0.1, "homing": 0.4, "weir_removal": 0.5,
    "marked": 0.8, "release_mortality": 0.2, "shared_survival": 0.7,
    "fitness": {"width": 40, "natural_start": 97, "hatchery_start": 90},
}  # fmt: skip
SMOLTS = {"smolt_releases": 900_000}
PROGRAMME = {
    "smolt_releases": {"2008-2012": 600_000, "2016-": 900_000},
    "fry_releases": 500_000,
    "broodstock": {"default": 1000, "2015": 0},
    "taper_from": 3000,
    "taper_to": 14_000,
}
OF_A_HATCHERY = {
    "natural": {"quantity": "pni", "above": 0.6, "when": "every", "from_year": 2014},
    "fit": {"quantity": "fitness", "below": 0.95},
    "strays": {"quantity": "phos", "below": 0.3, "when": "end"},
    "parents": {"quantity": "broodstock", "above": 700, "window": 2},
    "made": {"quantity": "releases", "above": 700_000, "when": "end"},
}


def stock(alpha, beta=1e-4, **more):
    """Three posterior draws, each with its own benchmarks, and a record of twelve broods."""
    alphas, rng = alpha * ALPHAS, np.random.default_rng(round(10 * alpha))
    u_msy = 1 - lambertw(np.e / alphas).real
    found = {"s_gen": -lambertw(-u_msy / alphas).real / beta, "s_msy": u_msy / beta, "u_msy": u_msy}
    spawners = rng.uniform(0.1, 1.2, 12) / beta
    recruits = alpha * spawners * np.exp(rng.normal(0, 0.5, 12) - beta * spawners)
    curve = {"curve": "ricker", "beta": beta, "sigma": 0.5, "rho": 0.2, "drift_sd": 0.5}
    return {
        "spawners": [0.3 / beta] * 5,
        "ages": {"3": 0.1, "4": 0.6, "5": 0.3},
        "benchmarks": {name: values.tolist() for name, values in found.items()},
        "counts": [
            {"brood_year": year, "spawners": s, "recruits": r}
            for year, s, r in zip(range(1989, 2001), spawners, recruits, strict=True)
        ],
        "recruits": curve | {"draws": {"alpha": alphas.tolist(), "last_drift": [0.3, 0, -0.4]}},
    } | more


def three_stocks(alder=None, birch=None, cedar=None, **changes):
    companions = {"Birch": stock(8, 2e-5, **birch or {}), "Cedar": stock(2.2, **cedar or {})}
    keys = {"companions": companions, "objectives": {"safe": SAFE}, "rule_sees": "total"}
    return one_stock(**stock(4, **alder or {}) | keys | {"rule": MORTALITY} | changes)


def with_hatchery(hatchery, programme=SMOLTS, **changes):
    keys = {"hatchery": hatchery, "strategies": {"A": programme}, "objectives": OF_A_HATCHERY}
    return one_stock(**keys | changes)


START = {
    "spawners": [[2000, 3000, 4000]] * 5,
    "recruits": {"2001": {"5": [900, 1500, 2600]}, "2002": {"4": [7000, 5000, 3000]}},
}
EVERYTHING = three_stocks(
    FATE | {"hatchery": FULL, "age_variation": 0.5, "shared_noise": 0.7, "start_draws": START},
    {"terminal_price": 4, "female_share": 0.45, "shared_noise": 0.5, "shared_drift": 0.9},
    FATE | {"extinction_threshold": 900, "shared_drift": -0.6, "hatchery": LINKED, "price": 2},
    **GROUPS,
    rule=PLAN,
    assessment={"every": 3, "memory": 0.9},
    objectives=OBJECTIVES | OF_A_HATCHERY,
    strategies={"A": PROGRAMME | {"companions": {"Cedar": {"smolt_releases": 100_000}}}},
    run_size_sigma=0.3,
    pre_spawn_mortality=0.1,
    discount_rate=0.03,
)
PINKS = {"spawners": [3000, 0, 2000, 0, 4000], "ages": {"2": 1}, "return_years": "odd"}
LAKE = {"curve": "beverton_holt", "alpha": 90, "half_saturation": 4000, "sigma": 0.4}
SEA = {"curve": "power", "unit": 1000, "alpha": 0.4, "exponent": 0.7, "sigma": 0.3}
IN_A_LAKE = {"smolt_to_adult": None, "shared_survival": None, "relative_survival": 0.1}
COUNTED = {
    "smolts": LAKE | {"drift_sd": 0.5, "ceiling": 400_000, "draws": {"alpha": [60, 90, 130]}},
    "recruits": {"curve": "survival", "sigma": 0.8, "drift_sd": 0.4, "paired": True}
    | {"draws": {"alpha": [0.3, 0.05, 0.02], "last_drift": [0.2, 0, -0.2]}},
    "counted_smolts": {
        "2002": {"natural": 80_000},
        "2003": {"natural": [9000, 30_000, 50_000], "hatchery": [61_000, 40_000, 20_000]},
    },
}
UNSURE = {"chance": 0.7, "effect_sigma": 0.4}
ON_THE_WAY = {
    "Ladder": {"stage": "en_route", "survival": 1.3, "start": 2010, "end": 2014} | UNSURE,
    "Cool water": {"stage": "pre_spawn", "survival": 1.08, "ramp": 4},
    "Net pens": {"stage": "releases", "survival": 1.5} | UNSURE,
    "Estuary": {"stage": "marine_survival", "survival": 1.4, "end": 2015} | UNSURE,
}


def on_a_curve(stage):
    return {
        "Gravel": {"stage": stage, "low_density": 1.6, "start": 2009, "ramp": 3} | UNSURE,
        "Ponds": {"stage": stage, "capacity": 2, "survival": 0.9, "end": 2016} | UNSURE,
        "Netting": {"stage": stage, "survival": 1.5, "strength": {"2008-2011": 0.4, "2012-": 1}},
    }


def with_actions(hatchery, actions, **changes):
    """Two strategies, so that one's actions are seen not to outlast it."""
    scenario = with_hatchery(hatchery, **FATE, pre_spawn_mortality=0.05, **changes)
    return scenario.replace({"strategies": {"A": SMOLTS | {"actions": actions}, "B": SMOLTS}})


# Where no beta is drawn, the only difference is f32 rounding.
ROUNDING_ONLY = {
    "the mortality rule on a total": three_stocks(run_size_sigma=0.3),
    "groups and benchmark rules": three_stocks(
        birch={"female_share": 0.4}, **GROUPS, rule=RAMP, alternatives=[GOAL], run_size_sigma=0.2
    ),
    "a plan": three_stocks(
        FATE, {"terminal_price": 4}, {"vulnerability": 1.7}, **GROUPS, rule=PLAN, run_size_sigma=0.2
    ),
    "varying ages": three_stocks(
        {"age_variation": 0.8, "counted_recruits": {"2001": {"5": 700}, "2003": 8000}},
        {"age_variation": 0.3, "spawners": [9000] * 3},
    ),
    "a threshold": three_stocks(
        {"extinction_threshold": 1500, "female_share": 0.5},
        cedar={"extinction_threshold": 1000},
        rule={"rate": 0.5},
        objectives=OBJECTIVES,
    ),
    "shared noise and drift": three_stocks(
        {"shared_noise": 0.8, "shared_drift": 0.3}, {"shared_noise": -0.4}, {"shared_drift": 1}
    ),
    "start draws": three_stocks({"start_draws": START}, rule_sees=None, rule={"rate": 0.3}),
    "an assessment": three_stocks(**GROUPS, rule=RAMP, assessment={}, years=40),
    "a forgetful manager": three_stocks(
        {"counted_recruits": {"2001": {"3": 300, "4": 5000}, "2002": {"3": 900}}},
        {"female_share": 0.4},
        {"counts": None, "extinction_threshold": 800},
        rule=GOAL,
        assessment={"every": 1, "memory": 0.8, "spawner_sigma": 0.4, "recruit_sigma": 0.1},
    ),
    "pinks among others": three_stocks(
        cedar=PINKS | {"extinction_threshold": 500}, **GROUPS, rule=GOAL, assessment={}
    ),
    "broodstock": with_hatchery(LINKED),
    "a worsening ocean": with_hatchery(
        LINKED, recruits=ricker(productivity={"2010-": 0.6}, productivity_trend=-0.02)
    ),
    "homing and a weir": with_hatchery(LINKED | {"homing": 0.1, "weir_removal": 0.6}),
    "unmarked fish": with_hatchery(LINKED | {"marked": 0.6, "weir_removal": 0.9}),
    "selective fishing": with_hatchery(LINKED | {"release_mortality": 0.15, "marked": 0.9}),
    "fitness": with_hatchery(LINKED | {"fitness": {"floor": 0.8}, "target_pnob": 0.1}, years=60),
    "a full hatchery": with_hatchery(
        FULL, PROGRAMME, recruits=ricker(drift_sd=0.6, last_drift=-0.3)
    ),
    "a running hatchery of females": with_hatchery(
        FULL | {"start_smolts": [2e5, 3e5, 0, 1e5]}, PROGRAMME, female_share=0.4
    ),
    "a hatchery for pinks": with_hatchery(FULL, PROGRAMME, **PINKS, objectives={}),
    "a hatchery on two curves": with_hatchery(
        FULL | IN_A_LAKE, PROGRAMME, smolts=LAKE, recruits=SEA, start_smolts=[50_000, 90_000]
    ),
    "a captive line that loses fitness": certain_hatchery(
        {"marine_survival.cv": 0, "hatchery.fitness": {}, "hatchery.pnob": 0.4}
    ),
    "actions on one curve": with_actions(LINKED, on_a_curve("recruits") | ON_THE_WAY),
    "actions after counted smolts": with_actions(
        FULL | IN_A_LAKE, on_a_curve("smolts") | ON_THE_WAY, **COUNTED
    ),
    "actions on a crowded sea": with_actions(
        LINKED | IN_A_LAKE,
        on_a_curve("recruits"),
        smolts=LAKE,
        recruits=ricker(alpha=0.1, beta=1e-6),
    ),
    "actions on a companion with lags": three_stocks(
        birch={"recruits": ricker(curve="larkin", beta1=2e-5, beta2=1e-5, beta3=1e-5)},
        strategies={
            "A": {"actions": {n: a | {"stock": "Birch"} for n, a in on_a_curve("recruits").items()}}
        },
    ),
    "everything": EVERYTHING,
}
WITH_BETAS = {
    "en-route loss": three_stocks(
        FATE | {"en_route_sd": 0.1}, FATE | {"en_route_sd": 0.05}, en_route_correlation=0.4
    ),
    "en-route loss in step": three_stocks(FATE | {"en_route_sd": 0.1}, FATE | {"en_route_sd": 0.2}),
    "implementation error in each fishery": three_stocks(**GROUPS, rule=PLAN, harvest_rate_sd=0.07),
}


def small(scale, **changes):
    """Whole fish, in a stock that unfished would settle near eleven times `scale`."""
    keys = {"spawners": [4 * scale] * 5, "recruits": ricker(alpha=3, beta=0.1 / scale, sigma=0.3)}
    keys |= {
        "whole_fish": True,
        "rule": {"rate": 0.3},
        "objectives": {"recovery": {"above": scale}},
    }
    return one_stock(**keys | changes)


def small_with_everything(scale):
    programme = {"smolt_releases": 700 * scale, "taper_from": 3 * scale, "taper_to": 15 * scale}
    return small(
        scale,
        **FATE,
        hatchery=FULL | {"smolts_per_broodstock": 170, "broodstock_share": 0.4},
        strategies={"A": programme},
        rule={"mixed": {"rate": 0.3}, "terminal": {"Alder": {"rate": 0.1}}},
        pre_spawn_mortality=0.05,
        age_variation=0.3,
    )


EVERYTHING_BY_CHANCE = EVERYTHING.replace(
    {"whole_fish": True, "harvest_rate_sd": 0.07, "en_route_sd": 0.1, "en_route_correlation": 0.5}
)
