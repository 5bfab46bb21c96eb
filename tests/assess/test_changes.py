"""A saved assessment, and what has changed since."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import cultus
from assess.test_page import words

RATES = [0, 0.3, 0.6]
TABLES = ("summary", "projections", "reference_points", "status", "escapements", "notices")


def edited(table, year, **columns):
    chosen = pl.when(pl.col("brood_year") == year)
    return table.with_columns(**{n: chosen.then(v).otherwise(n) for n, v in columns.items()})


def moves(found, topic):
    rows = found.changes().filter(topic=topic)
    before, after = (pl.coalesce(f"{side}_text", side) for side in ("before", "after"))
    return {name: pair for name, *pair in rows.select("name", before, after).rows()}


@pytest.fixture(scope="module")
def counts(broods):
    return broods(years=24)


@pytest.fixture(scope="module")
def earlier(assess, counts):
    return assess(edited(counts, 2016, recruits=None, recruits_age4=None).head(-1), rates=RATES)


@pytest.fixture(scope="module")
def saved(earlier, tmp_path_factory):
    earlier.save(path := tmp_path_factory.mktemp("saved") / "earlier.cultus")
    return path


@pytest.fixture(scope="module")
def later(assess, counts, saved):
    table = edited(edited(counts, 2010, spawners=50_000), 1997, recruits=None, recruits_age4=None)
    return assess(table.with_columns(stock=pl.lit("<i>Alder Creek")), rates=RATES, since=saved)


def test_a_saved_assessment_has_the_same_tables(earlier, saved):
    opened = cultus.load(saved)
    assert (opened.stocks, opened.version) == (earlier.stocks, cultus.__version__)
    for name in TABLES:
        assert_frame_equal(getattr(opened, name)(), getattr(earlier, name)())
    for found in (opened, earlier):
        with pytest.raises(cultus.InputError, match="since"):
            found.changes()


def test_every_count_that_changed_is_found_and_no_other(later, counts):
    old = {row["brood_year"]: row for row in counts.to_dicts()}
    assert later.count_changes().drop("stock").rows() == [
        (1997, "recruits", "removed", old[1997]["recruits"], None),
        (1997, "recruits_age4", "removed", old[1997]["recruits"], None),
        (2010, "spawners", "revised", old[2010]["spawners"], 50_000),
        (2016, "recruits", "added", None, old[2016]["recruits"]),
        (2016, "recruits_age4", "added", None, old[2016]["recruits"]),
        (2020, "spawners", "added", None, old[2020]["spawners"]),
    ]


def test_the_figures_are_those_of_the_two_assessments(earlier, later, tmp_path):
    rows = {name: pair for name, *pair in later.changes()["name", "before", "after"].rows()}
    for name in ("lower", "upper", "s_msy", "goal_upper", "highest_rate"):
        assert rows[name] == [own.summary()[name][0] for own in (earlier, later)]
    chances = [own.projections().filter(rate=rows["rate"][0]) for own in (earlier, later)]
    assert rows["p_recovery"] == [own["p_recovery"][0] for own in chances]
    assert moves(later, "stock") == {"name": ["Alder", "<i>Alder Creek"]}
    assert moves(later, "option") == {}
    text = words(later.report(tmp_path / "page.html"))
    assert "Added: recruits and recruits by age for 2016; spawners for 2020." in text
    assert "Revised: spawners for 2010. Removed: recruits and recruits by age for 1997." in text
    later.save(tmp_path / "later.cultus")
    assert_frame_equal(cultus.load(tmp_path / "later.cultus").changes(), later.changes())


def test_a_status_that_moved_with_the_benchmarks_is_told_from_one_of_the_fish(assess, tmp_path):
    weir = pl.DataFrame({"stock": "Weir", "year": range(2000, 2020), "spawners": 20_000})
    before = assess(weir.head(-1), lower=5_000, upper=10_000)
    after = assess(weir, lower=30_000, upper=40_000, since=before)
    assert moves(after, "status")["earlier_year_status"] == ["green", "red"]
    assert list(moves(after, "option")) == ["benchmarks"]
    text = words(after.report(tmp_path / "page.html"))
    assert "The status was green, and is now red. By today's counts and benchmarks" in text
    assert "not made alike" in text


def test_many_stocks_and_those_without_a_partner(assess, broods, tmp_path):
    def file(*names):
        return pl.concat(broods(name, seed=len(name))[:, :3] for name in names)

    before = assess(file("Ash", "Birch", "Gone"))
    after = assess(edited(file("Birch", "Ash", "Newcomer"), 2020, spawners=0), since=before)
    assert after.count_changes()["stock", "year"].rows() == [("Birch", 2020), ("Ash", 2020)]
    said = " ".join(after.notices().filter(code="stocks_not_compared")["message"])
    assert "was without Newcomer" in said
    assert "also had Gone" in said
    assert "the counts changed for 2" in words(after.report(tmp_path / "page.html"))


def test_the_wrong_earlier_file_is_refused(assess, broods, saved, tmp_path):
    with pytest.raises(cultus.InputError, match="is an assessment of 'Alder'"):
        assess(broods("Birch", seed=9), since=saved)
    broods().write_csv(table := tmp_path / "broods.csv")
    with pytest.raises(cultus.InputError, match="assess the earlier file and save"):
        assess(table, since=table)


def test_the_command_line(command, counts, tmp_path):
    old, new, kept = (tmp_path / name for name in ("old.csv", "new.csv", "old.cultus"))
    counts[:-1, :3].write_csv(old)
    counts[:, :3].write_csv(new)
    assert command("assess", old, "--save", kept)[0] == 0
    assert "2019" in command("show", kept)[1]
    assert "2019,spawners" in command("show", kept, "--table", "counts", "--format", "csv")[1]
    assert "not a result of cultus run" in command("show", kept, "--table", "pareto")[2]
    code, table, said = command("assess", new, "--since", kept, "--table", "count-changes")
    assert (code, len(table.splitlines())) == (0, 2)
    assert "Added: spawners for 2020." in said
    assert "also an input" in command("assess", new, "--since", kept, "--save", kept)[2]
    assert "needs --since" in command("assess", new, "--table", "changes")[2]
