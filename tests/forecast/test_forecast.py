"""`cultus.forecast`, as a user meets it."""

import json
import re
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import cultus
from cultus import InputError
from forecast.tables import BROOD, QUIET, as_before, codes, times
from stocks.helpers import serious, shared

pytestmark = QUIET
RUNS = Path(__file__).parents[2] / "examples" / "runs.csv"
LEVELS = ["p10", "p25", "median", "p75", "p90"]
TABLES = ("summary", "by_age", "total", "evidence", "record", "season", "catches")


def median(table, **options):
    return cultus.forecast(table, **options).summary()["median"].item()


@pytest.fixture(scope="module")
def found(river):
    groups = pl.DataFrame({"stock": river["stock"].unique().sort(), "group": ["X", "X", "Y"]})
    return cultus.forecast(river, groups=groups)


def assert_same(one, other):
    for name in TABLES:
        assert_frame_equal(getattr(one, name)(), getattr(other, name)())


def test_later_years_cannot_change_a_past_forecast(creek):
    changed = times(creek, "spawners", 0.3, BROOD >= 2012)
    for age in (4, 5):
        changed = times(changed, f"recruits_age{age}", age, BROOD + age >= 2012)
    past = cultus.forecast(creek, year=2012)
    assert_same(past, cultus.forecast(changed, year=2012))
    assert_same(past, cultus.forecast(as_before(creek, 2012)))
    assert median(changed, year=2013) > 1.5 * median(creek, year=2013)


def test_nor_can_they_in_a_run_table():
    runs = cultus.read_runs(RUNS)
    year = runs["year"].max() - 3
    changed = times(runs, "escapement", 3, pl.col("year") >= year)
    one, other = (cultus.forecast(table, year=year) for table in (runs, changed))
    assert_frame_equal(one.summary(), other.summary())
    assert_frame_equal(one.record(), other.record())
    assert median(changed) > 1.2 * median(runs)


def test_the_record_is_each_years_own_forecast(found, creek):
    record = found.record().filter(stock="Creek A")
    row = record.row(by_predicate=pl.col("year") == 2015, named=True)
    then = cultus.forecast(creek, year=2015).summary().drop("stock", "note").row(0, named=True)
    assert {name: row[name] for name in then} == pytest.approx(then)
    fish = [creek.filter(brood_year=2015 - age)[f"recruits_age{age}"].item() for age in (4, 5)]
    assert row["run"] == pytest.approx(sum(fish))
    assert record["year"].to_list() == list(range(2005, 2020))


def test_no_seed_or_other_stock_moves_a_median(found, creek):
    assert_frame_equal(cultus.forecast(creek).summary(), found.summary().head(1))
    other = cultus.forecast(creek, seed=2, draws=501).summary()
    assert other["median"][0] == pytest.approx(found.summary()["median"][0])
    assert other["p90"][0] != found.summary()["p90"][0]


def test_siblings_raise_their_own_brood(creek):
    plain = cultus.forecast(creek)
    more = cultus.forecast(times(creek, "recruits_age4", 5, BROOD == 2015))
    four, five = more.by_age()["median"] / plain.by_age()["median"]
    assert five > max(2, four)
    gains = more.evidence().drop("stock", "median") / plain.evidence().drop("stock", "median")
    assert max(gains.columns, key=lambda name: gains[name][0]) == "siblings"


def test_totals_come_from_joint_draws(found, river):
    assert found.total()["group", "stocks"].rows() == [("X", 2), ("Y", 1), (None, 3)]
    assert found.total()[LEVELS].row(1) == pytest.approx(found.summary()[LEVELS].row(2))
    apart, alike = (cultus.forecast(river, correlation=own).total() for own in (0, 1))
    # Quantiles add only when the stocks err as one.
    assert alike[LEVELS].row(0) == pytest.approx(found.summary()[LEVELS].sum().row(0))
    assert alike["p10"][0] < found.total()["p10"][-1] < apart["p10"][0]


def test_a_season_that_aims_at_a_goal_misses_it_as_often_as_the_run_is_short(creek):
    run = cultus.forecast(creek, goal=2_000, en_route_mortality=0.5)
    catches = run.catches()
    assert catches["catch"].to_numpy() == pytest.approx(catches["run"] - 4_000)
    assert catches["p_below_goal"].to_numpy() == pytest.approx(catches["level"], abs=1e-3)
    goal = run.summary()["p25"][0]
    season = cultus.forecast(creek, goal=goal, rule=cultus.FixedRate(rate=0.3)).season()
    assert season["p_goal"][0] == pytest.approx(0.75, abs=1e-3)
    assert season["catch"][0] == pytest.approx(0.3 * run.summary()["median"][0])


def test_the_benchmarks_are_the_assessments(found, creek):
    expected = cultus.assess(creek, rates=[0], trials=100).summary()["lower", "upper"].row(0)
    assert found.season()["lower", "upper"].row(0) == pytest.approx(expected)


def test_an_agencys_forecasts_stand_beside_ours(creek):
    theirs = pl.DataFrame({"Stock": "creek a", "Year": [2018, 2020], "Forecast": [7e4, 8e4]})
    run = cultus.forecast(creek, agency=theirs)
    assert run.summary()["agency"].to_list() == [8e4]
    assert run.record()["year", "agency"].drop_nulls().rows() == [(2018, 7e4)]
    for table, words in (
        (pl.concat([theirs, theirs]), "two forecasts of 2018"),
        (theirs.drop("Year"), "a column headed year"),
        (theirs.with_columns(Stock=pl.lit("Elsewhere")), "no row gives"),
        (theirs.with_columns(Forecast=-1), "Creek A in 2018"),
    ):
        with pytest.raises(InputError, match=words):
            cultus.forecast(creek, agency=table)


def test_a_stock_with_no_forecast_has_its_reason_and_stops_no_other(creek, tmp_path):
    def named(table, name):
        return table.with_columns(stock=pl.lit(name))

    pinks = creek.filter(BROOD % 2 == 1).select(BROOD, "spawners", recruits_age2="recruits_age4")
    parts = [
        creek,
        named(creek.select(BROOD, "spawners"), "<b>Bare</b>"),
        named(creek.filter(BROOD < 2000), "Old"),
        named(times(creek, "spawners", 0, BROOD > 2014), "Gone"),
        named(pinks, "Odd"),
    ]
    run = cultus.forecast(pl.concat(parts, how="diagonal"))
    notes = dict(run.summary()["stock", "note"].rows())
    assert run.summary()["median"].drop_nulls().to_list() == [median(creek)]
    reasons = {"<b>Bare</b>": "no recruits", "Old": "too long", "Gone": "no spawn", "Odd": "odd"}
    assert all(words in notes[stock] for stock, words in reasons.items())
    assert run.total()["note"][0] == "It lacks <b>Bare</b>, Old, Gone."
    assert "total_lacks_stocks" in codes(run)
    page = run.report(tmp_path / "run.html").read_text("utf-8")
    assert "&lt;b&gt;Bare" in page
    assert "<b>Bare" not in page


@pytest.mark.parametrize(("year", "words"), [(1980, "no returns"), (2100, r"year\) to 2020")])
def test_a_year_far_from_the_counts_is_refused(creek, year, words):
    with pytest.raises(InputError, match=words):
        cultus.forecast(creek, year=year)


def test_a_line_of_pinks_learns_nothing_from_the_other(creek):
    both = as_before(creek.select("stock", BROOD, "spawners", recruits_age2="recruits_age4"), 2016)
    assert median(both) == median(times(both, "recruits_age2", 9, BROOD % 2 == 1))
    assert cultus.forecast(both.filter(BROOD % 2 == 1)).summary()["year"][0] == 2017


def test_the_advice_for_a_table_without_ages_works(creek):
    totals = creek.select(
        "stock", BROOD, "spawners", recruits=pl.col("recruits_age4") + pl.col("recruits_age5")
    )
    with pytest.raises(InputError, match="at what ages"):
        cultus.forecast(totals)
    assert "forecast_without_ages" in codes(cultus.forecast(totals, ages={4: 0.7, 5: 0.3}))


def test_smolts_take_the_place_of_spawners_once_they_are_dated(river):
    whole = river.filter(stock="Creek B").with_columns(
        smolts=20 * pl.col("recruits_age4").fill_null(pl.mean("recruits_age4"))
    )
    more = times(whole, "smolts", 3, BROOD == 2016)
    assert median(more) == median(whole)
    assert median(more, smolt_shift=0) > 1.3 * median(whole, smolt_shift=0)
    # The smolts of the 2012 brood left in 2014, after that year's forecast.
    late = times(whole, "smolts", 50, BROOD >= 2012)
    assert median(late, smolt_shift=0, year=2014) == median(whole, smolt_shift=0, year=2014)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda table: table.tail(10), "few_runs"),
        (lambda table: table.filter(BROOD < 2016).pipe(as_before, 2018), "returns_end_early"),
        (lambda table: table.filter(BROOD < 2016), "parents_estimated"),
        (lambda table: table.filter(BROOD != 2016), "parents_not_counted"),
        (lambda table: times(table, "spawners", 0, BROOD == 2016), "parents_zero"),
    ],
)
def test_what_a_forecast_lacks_is_a_serious_notice(creek, change, code):
    with pytest.warns(cultus.SeriousWarning) as said:
        cultus.forecast(change(creek), year=2020)
    assert code in {own.message.code for own in said}


def test_a_count_in_doubt_gives_both_forecasts_and_its_advice_works(creek):
    slipped = times(creek, "recruits_age5", 300, BROOD == 2014)
    said = serious(cultus.forecast(slipped))["forecast_rests_on_suspect"]
    without, brood = re.search(r"the forecast is ([\d,]+), not .* to (\d+)\.$", said).groups()
    assert brood == "2014"
    assert median(slipped, exclude=2014) == pytest.approx(int(without.replace(",", "")), rel=0.05)


@pytest.mark.parametrize(
    "option",
    [{"year": 20.5}, {"draws": 3}, {"correlation": 2}, {"rule": 0.2}, {"seed": -1}, {"goal": -5}],
    ids=str,
)
def test_bad_options_are_named(creek, option):
    with pytest.raises(InputError, match=next(iter(option))):
        cultus.forecast(creek, **option)


def test_the_command_gives_the_same_and_writes_the_page(command, creek, tmp_path):
    creek.write_csv(file := tmp_path / "creek.csv")
    options = ("--rule", "rate=0.2", "--table", "season", "--format", "json")
    code, out, _ = command("forecast", file, *options, "--out", page := tmp_path / "2020.html")
    assert code == 0
    assert json.loads(out)[0]["catch"] == pytest.approx(0.2 * median(creek))
    text = page.read_text("utf-8")
    shown = re.search(r"The run of 2020 is forecast at ([\d,]+) fish", text)[1]
    assert float(shown.replace(",", "")) == pytest.approx(median(creek), rel=0.05)
    assert all(words in text for words in ("Sibling regressions", "Ricker", "Catch and risk"))


def test_real_runs_fall_within_the_intervals_as_often_as_they_should():
    """A sixth of the stocks. benches/forecast_scores.py has them all."""
    table = pl.read_csv(shared("forecast/broods.csv"), infer_schema_length=None).drop("species")
    names = table["stock"].unique().sort().gather_every(6).to_list()
    record = cultus.forecast(table, stocks=names, year=2020, draws=500).record()
    assert len(record) > 200
    held = record["quantile"].is_between(0.1, 0.9).mean()
    assert held == pytest.approx(0.8, abs=3 * (0.16 / len(record)) ** 0.5)
    ours, usual = (np.abs(np.log(record[n] / record["run"])).mean() for n in ("median", "ensemble"))
    assert ours < usual


def test_a_surplus_is_not_called_an_allowed_catch(creek, tmp_path):
    def page(**options):
        return cultus.forecast(creek, **options).report(tmp_path / "a.html").read_text("utf-8")

    surplus, ruled = page(goal=1), page(rule=cultus.FixedRate(rate=0.01))
    assert "Surplus over the escapement goal" in surplus
    assert "above Umsy" in surplus
    assert "Catch allowed" in ruled
    assert "above Umsy" not in ruled
