"""Calls from users' own threads and processes."""

import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest
from polars.testing import assert_frame_equal
from pydantic_core import to_json

import cultus
from cultus._run.engine import Engine
from cultus._run.result import record_of

RULES = [cultus.FixedRate(rate=n / 10) for n in range(8)]
run = partial(cultus.simulate, "late-run", trials=3_000)


@pytest.mark.parametrize(
    "pool",
    [
        partial(ThreadPoolExecutor, 4),
        partial(ProcessPoolExecutor, 2, multiprocessing.get_context("spawn")),
    ],
    ids=["threads", "spawned"],
)
def test_calls_at_once_give_the_results_of_calls_in_turn(pool):
    with pool() as workers:
        for together, alone in zip(workers.map(run, RULES), map(run, RULES), strict=True):
            assert_frame_equal(together.summary(), alone.summary(), check_exact=True)


def test_the_engine_releases_the_gil():
    engine, ticks, done = Engine(cultus.preset("late-run"), 1), [], threading.Event()
    actions = record_of(run(RULES)).actions.for_engine(engine.scenario)

    def tick():
        while not done.wait(0.001):
            ticks.append(1)

    thread = threading.Thread(target=tick)
    thread.start()
    before = len(ticks)
    engine.simulators[0].tally(engine.workers, (1, 0, 60_000), to_json(actions))
    during = len(ticks) - before
    done.set()
    thread.join()
    # Holding the GIL would let through one tick at each end of the call.
    assert during > 5


FORK = """
import multiprocessing, cultus

def run(_):
    try:
        return cultus.simulate(trials=500).summary()["p_recovery"][0]
    except RuntimeError as error:
        return str(error)

expected = run(0)
with multiprocessing.get_context("fork").Pool(1) as pool:
    found = pool.apply_async(run, [0]).get(120)
assert found == expected or "spawn" in found, found
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there is no fork")
def test_a_forked_child_works_or_names_spawn():
    assert subprocess.run([sys.executable, "-c", FORK], timeout=180).returncode == 0
