"""The catch's spread, the record beside it, grouped warnings, and what is left out."""

import warnings

import numpy as np
import polars as pl
import pytest

import cultus
from cultus import FixedRate
from cultus._report.past import past_fishing, recent_spawners
from cultus._report.sample import Sample
from cultus._run.result import record_of
from report.reading import number

RATES = [FixedRate(rate=rate) for rate in (0, 0.2, 0.4)]
COUNTS = [{"brood_year": year, "spawners": 1000, "recruits": 4000} for year in range(1980, 2020)]


def test_the_catch_leads_with_its_median_and_interval(brook, page):
    result = cultus.simulate(brook.replace({"recruits.sigma": 1.3}), trials=2000, seed=1)
    catches, report = result.trials()["annual_catch"].to_numpy(), page(result)
    expected = np.quantile(catches, [0.5, 0.1, 0.9], method="inverted_cdf")
    row = report.downloads["decision-table.csv"].select(
        pl.selectors.matches("median|_lower|_upper")
    )
    assert row.row(0) == pytest.approx(expected)
    shown = number(report["answer"].partition("Median catch a year ")[2])
    assert shown == pytest.approx(expected[0], rel=0.05)


def test_paired_errors_from_a_sample_are_those_of_the_whole_run(brook):
    result = cultus.simulate(brook, RATES, trials=40_000, seed=1)
    found = Sample(record_of(result), None).paired_errors([1, 2], 0)
    for measure in ("p_recovery", "annual_catch"):
        whole = result.compare(0).filter(measure=measure)["difference_se"][1:]
        assert found[measure] == pytest.approx(whole.to_numpy(), rel=0.1)


def test_bands_are_those_of_the_result(brook):
    result = cultus.simulate(brook, trials=500, seed=1)
    fan = Sample(record_of(result), None).fan(0, "Brook", "spawners")
    assert fan.T.tolist() == [list(row[-3:]) for row in result.trajectories(level=0.8).rows()]


@pytest.mark.parametrize(
    ("changes", "years", "run", "taken"),
    [
        ({}, range(2000, 2020), 4000, 3000),
        ({"female_share": 0.5}, range(2000, 2020), 4000, 2000),
        ({"counts": COUNTS[:12]}, range(1984, 1992), 4000, 3000),
        (
            {"counts": COUNTS[::2], "ages": {2: 1}, "return_years": "even", "spawners": [9, 0]},
            range(1999, 2019),
            2000,
            1500,
        ),
    ],
)
def test_past_fishing(brook, changes, years, run, taken):
    assert past_fishing(brook.replace({"counts": COUNTS} | changes)) == (years, run, taken)


def test_recent_spawners_are_the_latest_whether_counted_or_given(brook):
    assert recent_spawners(brook.replace({"counts": COUNTS[:5]}), 2020) == np.mean(brook.spawners)
    pinks = brook.replace({"ages": {2: 1}, "return_years": "even", "spawners": [900, 0]})
    assert recent_spawners(pinks, 2020) == 900


def test_the_whole_record_stands_beside_the_projection(brook, page):
    benchmarks = {"s_msy": 5000, "s_gen": 1500}
    report = page(brook.replace({"counts": COUNTS, "benchmarks": benchmarks}), RATES)
    assert (
        "From 2000 to 2019 the run averaged 4,000 fish a year, of which 3,000" in report["answer"]
    )
    assert all(text in report["history"] for text in ("1980: 1,000", "5,000 (Smsy)", "Sgen, 1,500"))
    assert "The probability of each objective against the exploitation rate." in report.charts


def test_a_catch_beyond_any_recent_run_is_questioned(brook, page):
    counts = [row | {"spawners": 100, "recruits": 400} for row in COUNTS]
    scenario = brook.replace({"counts": counts})
    text = page(scenario, RATES, at_most={"annual_catch": 1})["answer"]
    assert "the rule “fixed 0%”" in text.partition("Harvest rule")[0]
    assert "more than recent runs could give" in text


def test_a_closed_fishery_has_no_rule_chart_and_no_empty_columns(brook, page):
    report = page(brook, FixedRate(rate=0))
    assert not any("harvest rule" in chart for chart in report.charts)
    assert "catch" not in report["answer"]
    assert not any(words in report["decision"] for words in ("lowest rate", "Closed years"))


def test_the_cautions_of_a_fit_are_grouped_with_the_serious_first(brook, page):
    random = np.random.default_rng(1)
    spawners = random.uniform(100, 300, 30)
    broods = pl.DataFrame({"stock": "Brook", "brood_year": range(1990, 2020), "spawners": spawners})
    broods = broods.with_columns(recruits=pl.Series(5 * spawners * random.lognormal(0, 0.2, 30)))
    with warnings.catch_warnings(action="ignore"):
        scenario = cultus.scenario_from_fits(cultus.fit(broods), ages={4: 1})
    text = page(scenario.replace({"cautions": ["Rough.", *scenario.cautions]}), trials=200)[
        "answer"
    ]
    assert {"smsy_beyond_counts", "constant_productivity"} <= set(
        scenario.notices().filter(level="serious")["code"]
    )
    assert (
        text.index("Smsy is above any") < text.index("risks are too small") < text.index("Rough.")
    )
