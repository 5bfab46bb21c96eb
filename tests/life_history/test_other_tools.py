"""Each translation in docs/other-tools.md, against the other tool's own equations.

The two models below are written from those equations, in each tool's own names, and have no noise.
"""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.optimize import brentq

import cultus
from chinook import settled
from scenarios import paths_of

YEARS, START = 30, [0.3, 0.1, 0.05, 0.2, 0.25, 0.15]
CU = {
    "model": "ricker", "alpha": 1.6, "beta0": 2.5, "larkAlpha": 1.9, "larkBeta0": 2.0,
    "larkBetas": [1.0, 0.5, 0.3], "meanRec": [0, 0.1, 0.7, 0.15, 0.05], "meanDBE": 0.2,
    "harvContRule": "fixedER", "canER": 0.3, "minER": 0.1, "medMA": 0.25, "lowFRP": 0.15,
    "maxER": 0.6, "prodRegime": "med", "extinctThresh": 0.0001, "singleER": 0,
}  # fmt: skip


def sam_sim(cus):
    """The spawners and catch of one management unit, in millions of fish, by CU and year."""
    spawners, (recruits, catch) = np.zeros((len(cus), YEARS)), np.zeros((2, len(cus), YEARS))
    spawners[:, : len(START)], p = START, cus[0]
    for y in range(YEARS):
        if y >= len(START):
            runs = [recruits[k, y - 6 : y - 1] @ cu.meanRec[::-1] for k, cu in enumerate(cus)]
            rate, total = p.canER, sum(runs)
            if p.harvContRule == "TAM":
                is_high = total > p.lowFRP / (1 - p.maxER)
                target = (1 - p.maxER) * total if is_high else p.lowFRP
                rate = max(1 - target * (1 + p.medMA) / total, p.minER)
        for k, cu in enumerate(cus):
            if y >= len(START):
                in_river = runs[k] * (1 - rate) * (1 - cu.meanDBE)
                catch[k, y], left = (
                    runs[k] * rate + in_river * cu.singleER,
                    in_river * (1 - cu.singleER),
                )
                spawners[k, y] = left * (left >= cu.extinctThresh)
            a, crowding = cu.alpha, cu.beta0 * spawners[k, y]
            if cu.model == "larkin":
                lags = [spawners[k, y - lag] * (y >= lag) for lag in (1, 2, 3)]
                a, crowding = (
                    cu.larkAlpha,
                    cu.larkBeta0 * spawners[k, y] + np.dot(cu.larkBetas, lags),
                )
            recruits[k, y] = spawners[k, y] * np.exp(
                a * (0.65 if cu.prodRegime == "low" else 1) - crowding
            )
    return spawners, catch


def stock_from_sam_sim(cu):
    curve = {"curve": "ricker", "alpha": np.exp(cu.alpha), "beta": cu.beta0}
    if cu.model == "larkin":
        curve = {"curve": "larkin", "alpha": np.exp(cu.larkAlpha), "beta": cu.larkBeta0}
        curve |= {f"beta{lag}": beta for lag, beta in enumerate(cu.larkBetas, 1)}
    curve["productivity"] = curve["alpha"] ** -0.35 if cu.prodRegime == "low" else 1
    return {
        "spawners": [1e6 * fish for fish in START],
        "ages": dict(enumerate(cu.meanRec, 2)),
        "recruits": curve | {"unit": 1_000_000, "sigma": 0},
        "en_route_mortality": cu.meanDBE,
        "extinction_threshold": 1e6 * cu.extinctThresh,
    }


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"model": "larkin"},
        {"prodRegime": "low"},
        {"model": "larkin", "prodRegime": "low"},
        {"harvContRule": "TAM"},
        {"singleER": 0.2},
        {"canER": 0.85, "extinctThresh": 0.02},
    ],
    ids=str,
)
def test_sam_sim(changes):
    cus = [SimpleNamespace(**CU | own | changes) for own in ({}, {"alpha": 1.2, "meanDBE": 0.1})]
    p, rule = cus[0], {"rate": cus[0].canER}
    if p.harvContRule == "TAM":
        rule = {"lower": 1e6 * p.lowFRP, "mortality_cap": p.maxER}
        rule |= {"adjustment": p.medMA, "min_rate": p.minER}
    scenario = cultus.Scenario(
        stock="A", first_year=2000, years=YEARS, **stock_from_sam_sim(cus[0]),
        companions={"B": stock_from_sam_sim(cus[1])}, groups={"Unit": ["A", "B"]},
        rule={"mixed": rule, "terminal": {name: {"rate": p.singleER} for name in "AB"}},
    )  # fmt: skip
    for quantity, theirs in zip(("spawners", "catch"), sam_sim(cus), strict=True):
        ours = [paths_of(scenario, quantity, 1, name)[len(START) :, 0] for name in "AB"]
        np.testing.assert_allclose(ours, 1e6 * theirs[:, len(START) :], rtol=1e-3)


def test_sam_sims_en_route_loss_has_the_same_mean_and_spread():
    """This one is all noise, so its moments stand in for a path."""
    median, s = 0.2, 0.3
    theirs = median * np.exp(np.random.default_rng(1).normal(0, s, 200_000))
    mean = median * np.exp(s**2 / 2)
    keys = stock_from_sam_sim(SimpleNamespace(**CU)) | {"en_route_mortality": mean}
    scenario = cultus.Scenario(
        stock="A", first_year=2000, years=YEARS, rule={"rate": 0}, **keys,
        en_route_sd=mean * np.sqrt(np.exp(s**2) - 1), en_route_correlation=0,
    )  # fmt: skip
    run, left = (paths_of(scenario, own, 4000)[len(START) :] for own in ("run", "escapement"))
    ours = 1 - left / run
    assert (ours.mean(), ours.std()) == approx((theirs.mean(), theirs.std()), rel=0.01)


SOM = {
    "SRrel": "BH", "kappa": 3.5, "capacity": 400_000, "Smax": 3000, "s_enroute": 0.9,
    "p_mature": np.array([0, 0.05, 0.3, 0.6, 1]), "Mjuv": np.array([3, 0.4, 0.3, 0.2, 0]),
    "fec": np.array([0, 1500, 3000, 4500, 6000]), "p_female": 0.49, "u_preterminal": 0,
    "vulPT": np.array([0, 0.2, 0.6, 1, 1]), "u_terminal": 0.25, "n_yearling": 0, "gamma": 0.8,
    "fec_brood": 4000, "s_prespawn": 0.9, "s_egg_smolt": 0.8, "pmax_NOB": 0.05, "pmax_esc": 0.75,
    "ptarget_NOB": 0.9, "phatchery": 0.7, "premove_HOS": 0.4, "habitat": None, "stray": 0,
}  # fmt: skip


def returns_of_a_smolt(p):
    alive = np.cumprod([1, *((1 - p.p_mature) * np.exp(-p.Mjuv))[:-1]])
    return alive * p.p_mature


def salmon_mse(p):
    """The last year's spawners of each origin, and its catch at sea and of the run."""
    spawning = returns_of_a_smolt(p) * p.s_enroute * p.p_female
    phi, tau, worth = spawning @ p.fec, spawning.sum(), np.ones(5)
    for age in range(3, -1, -1):
        worth[age] = p.p_mature[age] + (1 - p.p_mature[age]) * np.exp(-p.Mjuv[age]) * worth[age + 1]
    at_sea = np.array([[1e5, 5e3, 3e3, 1e3, 500], [0] * 5])

    def excess(effort):
        dead = at_sea * (1 - np.exp(-p.vulPT * effort))
        adults = (dead * worth).sum()
        return adults / (adults + ((at_sea - dead) * p.p_mature).sum()) - p.u_preterminal

    for _ in range(200):
        caught = at_sea * (1 - np.exp(-p.vulPT * brentq(excess, 0, 20)))
        run = (at_sea - caught) * p.p_mature
        natural, hatchery = (
            run * (1 - p.u_terminal) * [[p.s_enroute], [p.s_enroute * (1 - p.stray)]]
        )
        needed = p.n_yearling / (p.s_egg_smolt * p.fec_brood * p.p_female * p.s_prespawn)
        taken = min(needed * p.ptarget_NOB, natural.sum() * p.pmax_esc * p.pmax_NOB)
        parents = taken + min(needed - taken, hatchery.sum() * p.phatchery)
        nos, hos = (
            natural * (1 - taken / natural.sum()),
            hatchery * (1 - p.phatchery) * (1 - p.premove_HOS),
        )
        eggs, a = (nos + p.gamma * hos) @ p.fec * p.p_female, p.kappa / phi
        smolts = a * eggs / (1 + a / p.capacity * eggs)
        if p.SRrel == "Ricker":
            smolts = a * eggs * np.exp(-eggs / (p.Smax * phi / tau))
        if p.habitat:
            smolts = eggs
            for prod, capacity in p.habitat.values():
                smolts = prod * smolts / (1 + prod / capacity * smolts)
        staying = (at_sea - caught - run) * np.exp(-p.Mjuv)
        at_sea = np.column_stack(
            [[smolts, p.n_yearling * parents / (needed or 1)], staying[:, :-1]]
        )
    return nos.sum(), hos.sum(), caught.sum(), run.sum() * p.u_terminal


def from_salmon_mse(p):
    def by_age(values, last=5):
        return {age: float(values[age - 1]) for age in range(2, last + 1)}

    survival = returns_of_a_smolt(p).sum()
    alpha = p.kappa / (survival * p.s_enroute)
    curve = {"curve": "beverton_holt", "alpha": alpha, "half_saturation": p.capacity / alpha}
    if p.SRrel == "Ricker":
        curve = {"curve": "ricker", "alpha": alpha, "beta": p.p_female / p.Smax}
    eggs = {"fecundity": by_age(p.fec), "female_share": p.p_female}
    if p.habitat:
        stages = p.habitat.items()
        curve = {"stages": [{"name": n, "low_density": x, "capacity": c} for n, (x, c) in stages]}
        eggs["curve_in"] = "eggs"
    hatchery = {
        "smolts_per_broodstock": p.fec_brood * p.p_female * p.s_prespawn * p.s_egg_smolt,
        "reproductive_success": p.gamma,
        "broodstock_share": p.pmax_NOB * p.pmax_esc,
        "target_pnob": p.ptarget_NOB,
        "homing": p.phatchery,
        "weir_removal": p.premove_HOS,
        "strays": {"B": p.stray},
    }
    start, other = (
        {"spawners": [2000] * 5},
        {"curve": "ricker", "alpha": 2, "beta": 1e-3, "sigma": 0},
    )
    return cultus.Scenario(
        stock="A", first_year=2000, years=200, **start, smolt_age=1, eggs=eggs, hatchery=hatchery,
        maturation=by_age(p.p_mature), smolts=curve | {"sigma": 0},
        marine_survival={"mean": survival}, en_route_mortality=1 - p.s_enroute,
        ocean={"survival": by_age(np.exp(-p.Mjuv), 4), "vulnerability": by_age(p.vulPT)},
        rule={"ocean": {"rate": p.u_preterminal}, "rate_in": "adult_equivalents"}
        | {"mixed": {"rate": p.u_terminal}},
        strategies={"Hatchery": {"smolt_releases": p.n_yearling}},
        companions={"B": start | {"ages": {4: 1}, "recruits": other}},
    )  # fmt: skip


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"SRrel": "Ricker"},
        {"u_preterminal": 0.2},
        {"u_preterminal": 0.2, "n_yearling": 200_000},
        {"n_yearling": 50_000, "pmax_NOB": 0.5, "stray": 0.1, "SRrel": "Ricker"},
        {"habitat": {"egg": (0.8, 2e7), "fry": (0.4, 3e6), "smolt": (0.3, 5e5)}},
    ],
    ids=str,
)
def test_salmon_mse(changes):
    p = SimpleNamespace(**SOM | changes)
    shown = "natural_spawners", "hatchery_spawners", "ocean_catch", "catch"
    *ours, catch = settled(from_salmon_mse(p), *shown)
    assert [*ours, catch - ours[-1]] == approx(salmon_mse(p), rel=1e-3, abs=1e-2)


def test_salmon_mses_fitness():
    theta, omega2, variance, heritability, floor = np.array([100, 85]), 60, 8, 0.4, 0.2
    scenario = from_salmon_mse(SimpleNamespace(**SOM | {"n_yearling": 300_000, "gamma": 1}))
    keys = {"natural_optimum": 100, "hatchery_optimum": 85, "width": omega2, "variance": variance}
    keys |= {"heritability": heritability, "floor": floor}
    scenario = scenario.replace({"hatchery.fitness": keys, "years": 1000})
    phos, pnob, ours = settled(scenario, "phos", "pnob", "fitness")
    z = np.array([100.0, 100.0])
    for _ in range(1000):
        selected = (
            z + ((z * omega2 + theta[:, None] * variance) / (omega2 + variance) - z) * heritability
        )
        z = np.array([selected[0] @ [1 - phos, phos], selected[1] @ [pnob, 1 - pnob]])
    theirs = np.exp(-0.5 * (z[0] - theta[0]) ** 2 / (omega2 + variance))
    assert floor < theirs < 0.99
    assert ours == approx(theirs, rel=1e-3)
