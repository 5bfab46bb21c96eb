"""Runs NumPyro in a child process.

JAX cannot be interrupted while it compiles or runs a chain, but a process can be stopped at once.
"""

import contextlib
import importlib.util
import os
import pickle
import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from typing import IO, Any

from cultus._base.errors import InputError, needs_extra
from cultus._base.progress import Progress
from cultus._fit.mcmc import CHAINS, Sample

WARMUP = 1_000
NUTS_OPTIONS = {"target_accept_prob": 0.98, "dense_mass": True}
# Ctrl-C reaches the child too, and stopping it is the parent's job.
_CHILD = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "from cultus.kokanee._chains import serve; serve()"
)


def require_extra() -> None:
    if not all(importlib.util.find_spec(name) for name in ("numpyro", "jax")):
        if (sys.platform, platform.machine()) == ("darwin", "x86_64"):
            raise InputError("The kokanee fit needs JAX, which has no build for an Intel Mac.")
        raise needs_extra("The kokanee fit", "fit")


def sample(data: dict[str, Any], seed: int, draws: int) -> Sample:
    """Keeps `draws` from each chain of the state-space model."""
    command = [sys.executable, "-P", "-c", _CHILD]
    path = os.pathsep.join(filter(None, sys.path))
    environment = os.environ | {"PYTHONPATH": path, "JAX_ENABLE_X64": "1"}
    pipe, steps = subprocess.PIPE, [0]
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment) as child,
        ThreadPoolExecutor(1) as thread,
        Progress("Sampling", CHAINS * (WARMUP + draws)) as bar,
    ):
        try:
            assert child.stdin is not None
            assert child.stdout is not None
            request = (data, seed, draws, WARMUP, NUTS_OPTIONS)
            # On Windows, Ctrl-C does not interrupt a wait on a pipe.
            answer = thread.submit(_converse, child.stdin, child.stdout, request, steps)
            while not wait([answer], timeout=0.1).done:
                bar.show(steps[0])
        finally:
            child.kill()
    if (found := answer.result()) is None:
        raise RuntimeError("The sampler's process ended early. It may have run out of memory.")
    if isinstance(found, str):
        raise RuntimeError(f"The sampler failed.\n{found}")
    return found


def _converse(
    to_child: IO[bytes], from_child: IO[bytes], request: object, steps: list[int]
) -> Sample | str | None:
    """The child sends a count of its steps now and then, and last the draws or a traceback."""
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        pickle.dump(request, to_child)
        to_child.flush()
        while isinstance(message := pickle.load(from_child), int):
            steps[0] += message
        found: Sample | str = message
        return found
    # What was left unsent would make a later close fail.
    with contextlib.suppress(OSError):
        to_child.close()
    return None
