"""Scenarios made of fits, run in the engine and set against the curves that were fitted."""

import numpy as np
import pytest

import cultus
from fit.stocks import (
    AGES,
    YEARS,
    changed,
    heard,
    known,
    known_ricker,
    medians,
    noise,
    ricker,
    ricker_table,
    spawners,
    table,
)

CALM = 1e-9
LOG_ALPHAS = {1971: 1.0, 1972: 1.8, 1973: 1.3, 1974: 0.7}


def larkin(fish, year):
    crowding = np.dot([1e-5, 6e-6, 1e-6, 3e-6], [fish.get(year - lag, 0) for lag in range(4)])
    return fish[year] * np.exp(1.5 - crowding)


def smolts(fish):
    return 1e6 * fish**1.5 / (2e4**1.5 + fish**1.5)


# Each model's parameters, and the recruits of a brood given all the spawners by year.
MODELS = {
    "ricker": ({"log_alpha": 1.5, "beta": 2e-5, "sigma": CALM}, lambda s, y: ricker(s[y])),
    "ricker_cycle": (
        {
            f"{name}[{year}]": value
            for year, log_alpha in LOG_ALPHAS.items()
            for name, value in {"log_alpha": log_alpha, "beta": 2e-5, "sigma": CALM}.items()
        },
        lambda s, y: ricker(s[y], LOG_ALPHAS[1971 + (y - 1971) % 4]),
    ),
    "larkin": (
        {"log_alpha": 1.5, "sigma": CALM}
        | {"beta": 1e-5, "beta1": 6e-6, "beta2": 1e-6, "beta3": 3e-6},
        larkin,
    ),
    "beverton_holt": (
        {"alpha": 6, "half_saturation": 15_000, "sigma": CALM},
        lambda s, y: 6 * s[y] / (1 + s[y] / 15_000),
    ),
    "depensatory_beverton_holt": (
        {"log_capacity": np.log(1e5), "s_half": 2e4, "depensation": 1.5, "sigma": CALM},
        lambda s, y: smolts(s[y]) / 10,
    ),
    "smolts_depensatory_beverton_holt": (
        {"smolts.log_capacity": np.log(1e6), "smolts.s_half": 2e4, "smolts.depensation": 1.5}
        | {"smolts.sigma": CALM, "recruits.sigma": CALM}
        | {"recruits.alpha": 1.2, "recruits.exponent": 0.8},
        lambda s, y: 1.2 * smolts(s[y]) ** 0.8,
    ),
}


def calm_fit(model, stock="Creek"):
    values, recruits = MODELS[model]
    fish = dict(zip(YEARS.tolist(), spawners(), strict=True))
    counts = table(spawners(), [recruits(fish, y) for y in fish], stock, smolts=smolts(spawners()))
    return known(counts, values, model=model, smolt_shift=0)


def scenario_of(*fits, ages=AGES, **options):
    return heard(cultus.scenario_from_fits, fits[0], fits[1:], ages=ages, **options)


def path_of(scenario, rate, stock="Creek"):
    exact = scenario.replace({"harvest_rate_sd": 0})
    result = cultus.simulate(exact, cultus.FixedRate(rate=rate), trials=64)
    return dict(result.trajectories(stocks=stock)["year", "spawners_median"].rows())


@pytest.mark.parametrize("role", ["focal", "companion"])
@pytest.mark.parametrize("model", MODELS)
def test_the_engine_carries_on_from_the_table(model, role):
    """Units, lags, cycle lines, ages and starting years must all be right for this."""
    fits = [calm_fit(model), calm_fit("ricker", "Other")][:: 1 if role == "focal" else -1]
    scenario, _ = scenario_of(
        *fits, ages={"Creek": AGES, "Other": {3: 0.5, 6: 0.5}}, correlation=0, years=40
    )
    fish, recruits = dict(zip(YEARS.tolist(), spawners(), strict=True)), MODELS[model][1]
    for year in range(2011, 2051):
        fish[year] = 0.7 * sum(share * recruits(fish, year - age) for age, share in AGES.items())
    found = path_of(scenario, 0.3)
    assert max(found) == 2050
    assert found == pytest.approx({year: fish[year] for year in found}, rel=1e-4)


@pytest.mark.parametrize("model", [name for name in MODELS if name != "ricker_cycle"])
def test_fishing_at_u_msy_settles_at_s_msy(model):
    fit = calm_fit(model)
    scenario = scenario_of(fit)[0].replace({"years": 200})
    *_, last = path_of(scenario, medians(fit)["u_msy"]).values()
    assert last == pytest.approx(medians(fit)["s_msy"], rel=1e-3)


def test_sigma_and_rho_mean_the_same_in_the_engine():
    """With one age and no crowding, the log of each year's growth is the noise itself."""
    counts = table(spawners(), spawners() * noise(0.3, rho=0.6))
    values = {"log_alpha": 0, "beta": 1e-15, "sigma": 0.3, "rho": 0.6}
    scenario, _ = scenario_of(known(counts, values, model="ricker_ar1"), ages={1: 1})
    scenario = scenario.replace({"recruits.ceiling": None})
    result = cultus.simulate(scenario, cultus.FixedRate(rate=0), trials=20_000)
    median, upper = result.trajectories(level=0.6827)["spawners_median", "spawners_upper"].row(3)
    last_noise = np.log(noise(0.3, rho=0.6)[-1])
    carried = np.exp(last_noise * (1 + 0.6 + 0.6**2))
    assert median == pytest.approx(spawners()[-1] * carried, rel=0.02)
    assert np.log(upper / median) == pytest.approx(0.3 * np.hypot(1 + 0.6, 1), rel=0.04)


def test_the_rule_and_objectives_are_the_benchmarks():
    fit = known_ricker(ricker_table())
    found, scenario = medians(fit), scenario_of(fit)[0]
    recovery, collapse = scenario.objectives["recovery"], scenario.objectives["collapse"]
    levels = (np.median(scenario.benchmarks[name]) for name in (recovery.above, collapse.below))
    assert [*levels, scenario.rule.max_rate] == pytest.approx(
        [0.8 * found["s_msy"], found["s_gen"], found["u_msy"]], rel=1e-3
    )
    assert scenario.rule.upper == pytest.approx(ricker(found["s_msy"]), rel=1e-3)
    assert (scenario.pre_spawn_mortality, scenario.bias_correction) == (0, False)


def test_a_stock_that_cannot_replace_itself_is_not_fished():
    counts = table(spawners(), ricker(spawners(), log_alpha=-0.2))
    scenario, _ = scenario_of(known(counts, {"log_alpha": -0.2, "beta": 2e-5, "sigma": 0.5}))
    assert scenario.rule == cultus.FixedRate(rate=0)
    assert "No catch can be sustained" in " ".join(scenario.cautions)


def test_ages_are_the_mean_shares_of_finished_broods_unless_given():
    recruits = ricker_table()["recruits"].to_numpy()
    share = np.where(YEARS % 2, 0.9, 0.5)
    counts = ricker_table(recruits_age4=share * recruits, recruits_age5=(1 - share) * recruits)
    for column in ("recruits", "recruits_age5"):
        counts = changed(counts, column, None, [2009, 2010])
    fit = known_ricker(counts)
    assert dict(scenario_of(fit, ages=None)[0].ages) == pytest.approx({"4": 0.7, "5": 0.3})
    assert dict(scenario_of(fit, ages={3: 1})[0].ages) == {"3": 1}


def test_a_companion_never_borrows_the_focal_stocks_ages():
    fits = [known_ricker(ricker_table(name)) for name in ("Creek", "River")]
    with pytest.raises(cultus.InputError, match="no finished brood of 'River'"):
        scenario_of(*fits)


def test_an_uncounted_start_is_filled_with_a_warning_or_refused():
    scenario, said = scenario_of(known_ricker(changed(ricker_table(), "spawners", None, [2008])))
    assert scenario.spawners[2] == np.median(spawners()[[-5, -4, -2, -1]])
    assert "Spawners of 2008 were not counted" in said
    with pytest.raises(cultus.InputError, match="no spawners in 2007-2009"):
        scenario_of(known_ricker(changed(ricker_table(), "spawners", None, range(2007, 2010))))


def test_the_correlation_is_that_of_residuals_in_the_same_years():
    own, other = noise(0.5), noise(0.5) ** 0.6 * noise(0.4, seed=7)
    river = table(spawners(1), ricker(spawners(1)) * other, "River")[5:]
    fits = known_ricker(ricker_table()), known_ricker(river)
    scenario, _ = scenario_of(*fits, ages={"Creek": AGES, "River": AGES})
    expected = np.corrcoef(np.log(own[5:]), np.log(other[5:]))[0, 1]
    assert scenario.correlation["Creek"]["River"] == pytest.approx(expected, abs=1e-4)


def test_a_recent_decline_warns_with_a_key_that_works():
    river = table(spawners(), ricker(spawners()) * np.where(YEARS > 2002, 0.5, 1), "St. Mary")
    fits = known_ricker(ricker_table()), known_ricker(river)
    scenario, said = scenario_of(*fits, ages={"Creek": AGES, "Mary": AGES})
    key, value = said.rpartition(" set ")[2].removesuffix(".").split("=")
    changed = scenario.replace({key: float(value)})
    assert changed.companions["St. Mary"].recruits.productivity == 0.5
    assert [key in caution for caution in scenario.cautions].count(True) == 1
    assert changed.cautions == tuple(c for c in scenario.cautions if key not in c)
    assert any("risks are too small" in c and "'ricker_drift'" in c for c in changed.cautions)


def test_the_file_is_the_scenario_with_its_origin_and_warnings(plain_fit, tmp_path):
    scenario, _ = scenario_of(plain_fit, price=7.5, path=tmp_path / "creek.toml")
    assert cultus.Scenario.load(tmp_path / "creek.toml") == scenario
    assert scenario.price == 7.5
    head = (tmp_path / "creek.toml").read_text().partition("\n\n")[0].replace("\n#  ", "")
    for words in ("fitted with seed 1", "32 broods", "sigma = normal(0, 2)"):
        assert words in head
    assert any("come in runs" in caution for caution in scenario.cautions)


def test_a_steady_decline_is_named_before_it_is_deep():
    def cautions(shortfall):
        counts = table(spawners(), ricker(spawners()) * shortfall)
        fit = known(counts, {"log_alpha": 1.5, "beta": 2e-5, "sigma": 0.2})
        return " ".join(scenario_of(fit)[0].cautions or ())

    drift = np.exp(np.linspace(0.35, -0.35, len(YEARS)))
    assert "recruits.productivity=0.75" in cautions(drift)
    # The same last broods, after an equally poor start.
    assert "productivity=" not in cautions(np.minimum(drift, drift[::-1]))


def test_a_change_that_names_a_later_year_lengthens_the_run(plain_fit):
    scenario = scenario_of(plain_fit)[0]
    for changes in (
        {"objectives.recovery.to_year": 2040},
        {"pre_spawn_mortality": {"default": 0, "2030-2040": 0.1}},
    ):
        longer, said = heard(scenario.replace, changes)
        assert (longer.first_year + longer.years - 1, said) == (
            2040,
            "The run now ends in 2040, and not in 2022.",
        )
    with pytest.raises(cultus.InputError, match="when the run ends"):
        scenario.replace({"objectives.recovery.to_year": 2400})
