"""Runs a sweep's tasks on an executor. Scheduling and retries are the executor's business."""

import asyncio
import logging
import os
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice
from typing import Any, Protocol

from pydantic_core import to_json

from cultus import _engine
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, needs_extra
from cultus._run.actions import EngineAction
from cultus._run.engine import Engine, TrialRange
from cultus._run.tasks import Output, Task
from cultus._run.workers import AVAILABLE, workers

# Bounds the memory that waiting tasks hold, and is enough for a few hundred cores.
_IN_FLIGHT = 1_024
# An executor that is not a Dask client may copy the model into each waiting task.
_BYTES_IN_FLIGHT = 64_000_000
_FEWEST_IN_FLIGHT = 8
_CONNECT_SECONDS = 10


class DaskClient(Protocol):
    def get_executor(self, **options: Any) -> Executor: ...

    def submit(self, *call: Any, **options: Any) -> Any: ...


ExecutorLike = Executor | DaskClient


def run_on(
    executor: ExecutorLike,
    engine: Engine,
    actions: list[EngineAction],
    baseline: bytes | None,
    tasks: Iterator[Task],
) -> Generator[Output, None, None]:
    """Yields the outputs in the order of the tasks."""
    pool = _as_executor(executor)
    models: list[Any] = engine.models
    run: Callable[..., tuple[Floats, str]] = run_task
    in_flight = _BYTES_IN_FLIGHT // max(map(len, engine.models))
    in_flight = min(max(in_flight, _FEWEST_IN_FLIGHT, os.cpu_count() or 1), _IN_FLIGHT)
    if not isinstance(executor, Executor):
        # Each model is sent once. As a task, unlike scattered data, it outlives a lost worker.
        models = [executor.submit(bytes, model, pure=False) for model in models]
        run, in_flight = _importing_on_the_worker(), _IN_FLIGHT
    waiting: deque[tuple[Task, Future[tuple[Floats, str]]]] = deque()
    try:
        while True:
            for task in islice(tasks, in_flight - len(waiting)):
                job = (
                    models[task.case],
                    task.trials,
                    to_json(actions[task.actions]),
                    baseline,
                )
                how = (_engine.VERSION, engine.instruction_set, engine.threads or 1)
                waiting.append((task, pool.submit(run, *job, *how)))
            if not waiting:
                return
            task, future = waiting[0]
            yield task, *future.result()
            waiting.popleft()
    except ModuleNotFoundError as error:
        raise InputError(
            f"executor: a worker cannot import {error.name or 'Cultus'}. Install Cultus "
            f"{_engine.VERSION} wherever the workers run."
        ) from None
    except CancelledError:
        raise RuntimeError(
            "The executor dropped the sweep: its scheduler closed or stopped answering. "
            "Run again; with a checkpoint, finished work is kept."
        ) from None
    finally:
        for _, future in waiting:
            future.cancel()


def _as_executor(executor: object) -> Executor:
    if hasattr(executor, "get_executor"):
        if (status := getattr(executor, "status", "running")) != "running":
            raise InputError(f"executor: the Dask client is {status}. Connect it to a scheduler.")
        # Otherwise Dask would hash every task's arguments to look for repeats.
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise InputError(
            f"executor: {executor!r} is not a Dask Client or a concurrent.futures executor."
        )
    return executor


def _importing_on_the_worker() -> Callable[..., tuple[Floats, str]]:
    """A local function is pickled whole, so Dask's scheduler can pass it on without Cultus."""

    def cultus_task(*job):  # type: ignore[no-untyped-def]
        import importlib

        return importlib.import_module("cultus._run.cluster").run_task(*job)

    return cultus_task


def run_task(
    model: bytes,
    trials: TrialRange,
    actions: bytes,
    baseline: bytes | None,
    version: str,
    instructions: str,
    threads: int,
) -> tuple[Floats, str]:
    """What a worker runs. It makes no tables, so it is safe in a forked process."""
    if version != _engine.VERSION:
        raise InputError(
            f"executor: a worker has Cultus {_engine.VERSION}. Install {version} there."
        )
    used = instructions if instructions in AVAILABLE else AVAILABLE[0]
    simulator = _simulator(model, threads, used)
    return simulator.tally(workers(threads, used), trials, actions, baseline), used


@lru_cache(maxsize=8)
def _simulator(model: bytes, threads: int, instructions: str) -> _engine.Simulator:
    return _engine.Simulator(workers(threads, instructions), model)


@contextmanager
def connect(address: str) -> Iterator[ExecutorLike]:
    """A client of the Dask scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise needs_extra("--scheduler", "cluster") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        # A client would wait for ever on a port that accepts and then says nothing.
        asyncio.run(asyncio.wait_for(_greet(address), _CONNECT_SECONDS))
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"--scheduler: no Dask scheduler answered at {address!r}. Check that it is running, "
            "and that the address looks like tcp://HOST:8786."
        ) from None
    with client:
        if not client.nthreads():
            logging.getLogger("cultus").info("The scheduler has no workers yet. Waiting for one.")
        yield client


async def _greet(address: str) -> None:
    from distributed import Security, comm

    line = await comm.connect(address, **Security().get_connection_args("client"))
    await line.close()
