"""One stock that fails, in any way, costs a command nothing but that stock."""

import importlib
import signal
import threading
import warnings

import numpy as np
import polars as pl
import pytest

import cultus
from cultus._base.notices import caution, collecting, warn
from cultus._base.progress import Progress
from cultus._base.threads import Failure, for_each

pytestmark = pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
NAMES = ("Alder", "Birch", "Cedar")
QUICK = {"rates": [0, 0.3], "trials": 200}


class Panic(BaseException):
    """As PyO3 raises for a panic in Rust."""


@pytest.fixture(scope="module")
def table():
    random, stocks = np.random.default_rng(1), []
    for name in NAMES:
        spawners = random.uniform(15_000, 140_000, 28).round()
        recruits = (spawners * random.lognormal(1.5 - spawners / 1e5, 0.3)).round()
        recruits[-4:] = np.nan
        counts = {"spawners": spawners, "recruits": recruits, "recruits_age4": recruits}
        stocks.append(pl.DataFrame({"stock": name, "brood_year": range(1993, 2021), **counts}))
    return pl.concat(stocks).fill_nan(None)


@pytest.fixture
def fail_in(monkeypatch):
    def patch(place, is_birch=lambda first, *_, **__: first.stock == "Birch"):
        module, name = place.rsplit(".", 1)
        sound = getattr(module := importlib.import_module(f"cultus.{module}"), name)

        def faulty(*arguments, **options):
            if is_birch(*arguments, **options):
                raise Panic("index out of bounds")
            return sound(*arguments, **options)

        monkeypatch.setattr(module, name, faulty)

    return patch


def serious_about_birch(work):
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = work()
    said = [own.message for own in caught if "Panic: index out of bounds" in str(own.message)]
    assert said
    assert all(isinstance(own, cultus.SeriousWarning) and own.stocks == ("Birch",) for own in said)
    return found


def test_an_assessment_keeps_the_others_as_they_were_on_any_threads(table, fail_in, tmp_path):
    alone = cultus.assess(table, stocks=["Alder", "Cedar"], workers=1, **QUICK)
    fail_in("_assess.findings.outlook_of")
    found = serious_about_birch(lambda: cultus.assess(table, workers=3, **QUICK))
    assert found.projections().equals(alone.projections())
    assert found.summary().filter(pl.col("stock") != "Birch").equals(alone.summary())
    assert found.notices().filter(stock="Birch")["code"].to_list() == ["stock_failed"]
    assert found.summary()["status"][1] == "not assessed"
    page = found.report(tmp_path / "all.html").read_text("utf-8")
    assert "Birch could not be assessed. Cultus met an unexpected Panic: index out of" in page
    with pytest.raises(Panic):
        cultus.assess(table, stocks="Birch", **QUICK)


def test_a_chapter_that_fails_leaves_the_rest_of_the_report(table, fail_in, tmp_path):
    found = cultus.assess(table, **QUICK)
    fail_in("_assess.sections.page._sections")
    page = serious_about_birch(lambda: found.report(tmp_path / "all.html")).read_text("utf-8")
    assert "index out of bounds" in page
    assert 'id="stock-3-' in page


@pytest.mark.parametrize(
    ("place", "is_birch", "forecasts"),
    [
        ("_forecast.stock.next_run", lambda stock, *_, **__: stock == "Birch", 2),
        ("_forecast.record.past_forecasts", lambda stock, *_: stock == "Birch", 3),
        ("_stocks.checked.check", lambda stock: stock.stock == "Birch", 3),
    ],
)
def test_a_forecast_keeps_what_did_not_fail(table, fail_in, tmp_path, place, is_birch, forecasts):
    def work():
        (found := cultus.forecast(table, draws=100)).report(tmp_path / "run.html")
        return found

    fail_in(place, is_birch)
    assert serious_about_birch(work).summary()["median"].count() == forecasts


def test_the_other_commands_go_on_without_it(table, fail_in):
    fail_in("_stocks.checked.check")
    fail_in("_stocks.status.about_zeros")
    fail_in("_fit.hindcast.score", lambda window, *_: window.past.stock == "Birch")
    fail_in("_stocks.together.check")
    spawners = {name: {2021: 50_000} for name in ("Alder", "Cedar")}
    for work in (
        lambda: cultus.fit_together(table, draws=100).predict(spawners, draws=10),
        lambda: cultus.mixed(table, trials=100).by_stock(),
        lambda: cultus.status(table),
        lambda: cultus.hindcast(table, horizon=6, draws=50).windows(),
    ):
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert set(work()["stock"]) == {"Alder", "Cedar"}
        failed = [own.message for own in caught if own.message.code == "stock_failed"]
        assert [own.stocks for own in failed] == [("Birch",)]


def test_results_and_notices_keep_their_order_whichever_ends_first():
    last_is_done = threading.Event()

    def work(item):
        assert item or last_is_done.wait(30)
        warn(caution(f"code_{item}"))
        if item == 2:
            last_is_done.set()
        return 6 // (item - 1)

    with collecting() as said:
        first, failure, last = for_each(work, range(3), workers=3)
    assert (first, last) == (-6, 6)
    assert isinstance(failure, Failure)
    assert [notice.code for notice in said.notices] == ["code_0", "code_1", "code_2"]


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_ctrl_c_stops_the_stocks_that_are_under_way():
    begun, both = [], threading.Barrier(2)

    def endless(item):
        begun.append(item)
        if item < 2 and both.wait(30):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        while True:
            # As the engine calls it while it runs.
            Progress("", 1).show(0)

    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        for_each(endless, range(1_000), workers=2)
    assert threading.active_count() == threads
    assert len(begun) < 1_000
