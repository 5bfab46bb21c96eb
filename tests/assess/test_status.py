"""The rapid status, COSEWIC's decline, the test for cycles, and goals from percentiles."""

import io

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import cultus
from cultus._assess.percentiles import percentile_goal
from cultus._stocks.cycles import dominant_share, last_dominant_year
from cultus._stocks.rapid_status import Criteria, decide


def table_of(counts, step=1):
    years = range(2021 - step * (len(counts) - 1), 2022, step)
    return pl.DataFrame({"stock": "Alder", "year": years, "spawners": counts}, strict=False)


def latest(counts, **options):
    return cultus.status(table_of(counts), **{"generation": 4, **options}).row(-1, named=True)


def test_the_published_statuses_match(references):
    expected, matched = pl.read_csv(references / "status_expected.csv"), 0
    for unit in pl.read_csv(references / "status_units.csv").to_dicts():
        if (stock := unit.pop("stock")) == "Case4":
            continue  # The authors put random numbers in place of its zeros.
        found = cultus.status(references / "status_spawners.csv", stocks=stock, **unit)
        both = expected.filter(stock=stock).join(found, on="year", how="left", suffix="_ours")
        for row in both.to_dicts():
            ours = row["status_ours"] or "data deficient"
            assert ours == row["status"].lower().replace("dd", "data deficient"), row
            assert row["confidence_ours"] == (row["confidence"] and row["confidence"].lower())
            assert row["generational_mean_ours"] == pytest.approx(row["generational_mean"])
            assert row["long_trend"] == row["long_trend_percent"]
            assert (row["short_change"] is None) == (row["percent_change"] is None)
            matched += 1
    assert matched == 144


@pytest.mark.parametrize(
    ("mean", "benchmarks", "absolute", "long", "short", "verdict"),
    [
        (1_499, (10, 20), True, 300, 0, "red high"),
        (1_500, (2_000, 3_000), True, 300, 0, "red high"),
        (9_999, (10, 20), True, 300, 0, "amber high"),
        (9_999, None, True, 78, 0, "red moderate"),
        (9_999, None, True, 300, -90, "amber moderate"),
        (10_000, (10_001, 20_000), True, 300, 0, "red high"),
        (110, (10, 100), False, 0, -90, "green high"),
        (109, (10, 100), False, 300, 0, "amber high"),
        (100, None, False, 78, 0, "red moderate"),
        (100, None, False, 300, -71, "red moderate"),
        (100, None, False, 233, None, "green low"),
        (100, None, False, 79, -70, "amber low"),
        (100, None, False, None, -90, "data deficient None"),
    ],
)
def test_each_row_of_the_tree(mean, benchmarks, absolute, long, short, verdict):
    found = decide(mean, mean, long, short, Criteria(4, benchmarks, absolute))
    assert f"{found.status} {found.confidence}" == verdict


def test_a_steady_decline_has_its_closed_form():
    row = latest(1e6 * 0.9 ** np.arange(20))
    assert row["short_change"] == pytest.approx(100 * (0.9**11 - 1))
    assert row["cosewic_change"] == pytest.approx(100 * (0.9**12 - 1))
    assert row["long_trend"] == round(100 * 0.9 ** (17.5 - 9.5))


def test_the_chance_of_decline_is_students():
    counts = np.round(np.exp(np.random.default_rng(1).normal(10 - 0.06 * np.arange(11), 0.4)))
    line = stats.linregress(np.arange(11), np.log(counts))
    expected = stats.t(9).cdf((np.log(0.5) / 10 - line.slope) / line.stderr)
    assert latest(counts, generation=3)["p_decline_50"] == pytest.approx(expected)


def test_zeros_gaps_and_females():
    assert latest([10_000, 10_000, 0, 1])["generational_mean"] == pytest.approx(100, rel=0.2)
    gap = latest([900, 900, None, 900])
    assert (gap["status"], gap["generational_mean"]) == ("data deficient", None)
    assert (gap["estimated_status"], gap["estimated_mean"]) == ("red", 900)
    assert latest([900, None, None, 900])["status"] == "data deficient"
    assert latest([1_500] * 4, lower=1_500, upper=2_000)["status"] == "amber"
    assert latest([1_000] * 4, lower=10, upper=20, female_share=0.5)["status"] == "amber"


def test_a_line_of_pink_salmon_has_only_its_own_years():
    found = cultus.status(table_of([50_000] * 19 + [20_000], step=2))
    assert found["year"].diff().drop_nulls().unique().to_list() == [2]
    assert found.row(-1, named=True)["generational_mean"] == 20_000


def test_the_short_trend_of_a_pink_line_is_of_five_returns():
    counts = [7e5, 1e5] * 5 + [80_000, 40_000, 20_000, 10_000, 5_000]
    assert cultus.status(table_of(counts, step=2))["short_change"][-1] == pytest.approx(-93.75)


@pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([None, 0, 0.4, 3, 900, 20_000, 80_000]), min_size=8, max_size=26),
    st.integers(0, 26),
    st.integers(3, 25),
    st.sampled_from([{}, {"generation": 2}, {"generation": 4, "cyclic": True}]),
)
def test_later_years_never_change_a_past_status(counts, odd_until, kept, options):
    counts = [
        5_000,
        *(None if at < odd_until and at % 2 == 0 else n for at, n in enumerate(counts)),
    ]
    table = table_of([n and float(n) for n in counts])
    options = options | {"lower": 2_000, "upper": 9_000} if "cyclic" in options else options
    whole, early = (cultus.status(own, unit=1, **options) for own in (table, table.head(kept)))
    early = early.filter(pl.col("estimated_status") != "data deficient")
    assert whole.filter(pl.col("year").is_in(early["year"].to_list())).equals(early)


def test_the_user_can_name_the_dominant_line(command, tmp_path):
    counts, levels = [9e5, 2e4, 1e4, 1e4] * 4, {"lower": 2e5, "upper": 5e5}
    assert latest(counts, dominant_year=1958, **levels)["status"] == "green"
    assert latest(counts, dominant_year=1959, **levels)["status"] == "red"
    table_of(counts).write_csv(file := tmp_path / "counts.csv")
    flags = ("--lower", 2e5, "--upper", 5e5, "--dominant-year", "Alder:1959", "--format", "csv")
    for own in (("status", file, "--latest"), ("assess", file)):
        assert pl.read_csv(io.StringIO(command(*own, *flags)[1]))["status"].item() == "red"


def test_a_cyclic_stock_is_judged_by_its_dominant_year():
    counts, levels = [9e5, 2e4, 1e4, 1e4] * 4, {"lower": 2e5, "upper": 5e5}
    assert latest(counts, **levels)["status"] == "red"
    assert latest(counts, cyclic=True, **levels)["status"] == "green"


def test_the_test_for_cycles():
    def series(*counts):
        return dict(enumerate(counts, 1960))

    assert dominant_share(series(*[70, 10, 10, 10] * 5)) == pytest.approx(0.7)
    assert dominant_share(series(*[70, 10, 10, 10] * 2)) is None
    assert dominant_share(series(*[70, 10, 10, 10] * 9, *[10] * 24)) is None
    assert last_dominant_year(series(*[70, 10, 10, 10] * 9, *[10, 70, 10, 10] * 2), 2003) == 2001
    noisy = np.exp(np.random.default_rng(1).normal(0, 0.8, (200, 40)))
    assert sum(dominant_share(series(*own)) is not None for own in noisy) <= 2


@given(st.lists(st.integers(1, 10**6), min_size=16, max_size=24), st.sampled_from([10, 1_000]))
def test_the_status_of_an_index_does_not_depend_on_its_scale(counts, times):
    scaled = [times * count for count in counts]
    first, second = (latest(own, absolute=False) for own in (counts, scaled))
    assert abs(first["long_trend"] - second["long_trend"]) <= 1
    assert first["short_change"] == pytest.approx(second["short_change"], abs=1e-6)


@pytest.mark.parametrize(
    ("least", "rough", "rate", "percentiles", "advised"),
    [
        (10, True, None, (20, 60), True),
        (10, False, 0.3, (15, 65), True),
        (100, False, 0.41, (5, 65), False),
        (100, True, 0.2, (5, 65), False),
    ],
)
def test_goals_from_percentiles(least, rough, rate, percentiles, advised):
    goal = percentile_goal(range(least, least + 101), rough=rough, harvest_rate=rate)
    assert (goal.lower, goal.upper) == tuple(least + own for own in percentiles)
    assert (not goal.objection) == advised


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lower": 5}, "needs both"),
        ({"lower": 9, "upper": 5}, "is above upper"),
        ({"generation": 0}, "generation"),
        ({"absolute": "no"}, "True or False"),
        ({"generation": {"Birch": 4}}, "Birch"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(cultus.InputError, match=cause):
        latest([100] * 8, **options)


def test_the_command(command, tmp_path):
    table_of([30_000] * 8).write_csv(file := tmp_path / "counts.csv")
    code, out, err = command(
        "status", file, "--lower", 5_000, "--upper", "Alder:18000", "--latest", "--format", "csv"
    )
    assert code == 0
    assert pl.read_csv(io.StringIO(out))["year", "status"].rows() == [(2021, "green")]
    assert "Not shown: 1 caution" in err
