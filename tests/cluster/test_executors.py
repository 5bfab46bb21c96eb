"""A sweep gives the same bits wherever it runs."""

import multiprocessing
import os
import signal
import socket
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from polars.testing import assert_frame_equal

import cultus
from cultus._run import cluster
from scenarios import one_stock

RULES = [cultus.FixedRate(rate=n / 100) for n in range(80)]
JOB = {"scenario": "late-run", "rules": RULES, "trials": 9_001}


@pytest.fixture(scope="module")
def local():
    return cultus.simulate(**JOB)


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as workers, Client(workers) as connected:
        yield connected


def test_dask_gives_the_local_result(client, local):
    assert cultus.simulate(**JOB, executor=client) == local


def test_dask_gives_the_local_result_when_a_worker_is_killed_midway(client, local):
    pids, inner, lost = client.run(os.getpid), client.get_executor(pure=False), []

    def kill_once(_):
        if not lost:
            busiest = max(
                client.cluster.scheduler.workers.values(), key=lambda w: len(w.processing)
            )
            lost.append(len(busiest.processing))
            os.kill(pids[busiest.address], signal.SIGKILL)

    class Killing(Executor):
        def submit(self, *call):
            future = inner.submit(*call)
            future.add_done_callback(kill_once)
            return future

    assert cultus.simulate(**JOB, executor=Killing()) == local
    assert lost[0] > 0, "the worker had no task when it was killed"
    client.wait_for_workers(2, timeout=120)
    assert set(client.run(os.getpid).values()) != set(pids.values())


def test_search_and_sensitivity_take_an_executor(client):
    vary = {"pre_spawn_mortality": [0, 0.2]}
    here, there = (
        cultus.sensitivity("hatchery-predator", vary, trials=999, executor=e)
        for e in (None, client)
    )
    assert_frame_equal(here, there, check_exact=True)
    with ThreadPoolExecutor(2) as pool:
        here, there = (cultus.search(one_stock(), trials=600, executor=e) for e in (None, pool))
    assert here.result == there.result


def test_the_command_takes_a_scheduler(client, command):
    arguments = ("run", "--trials", "70000", "--format", "csv")
    assert command(*arguments, "--scheduler", client.scheduler.address) == command(*arguments)


def test_a_process_pool_gives_the_local_result(local):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert cultus.simulate(**JOB, executor=pool) == local


def test_a_scheduler_that_does_not_answer(command, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        code, _, error = command("run", "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert code == 2
    assert "no Dask scheduler answered" in error


def test_a_worker_on_other_instructions_says_so(monkeypatch):
    if len(cluster.AVAILABLE) == 1:
        pytest.skip("this processor has one instruction set")
    monkeypatch.setattr(cluster, "AVAILABLE", ["portable"])
    with ThreadPoolExecutor(1) as pool, pytest.warns(cultus.CultusWarning, match="used portable"):
        assert cultus.simulate(trials=50, executor=pool).instruction_set == "portable"
