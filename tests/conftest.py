import logging
import sys
import warnings

import pytest
from hypothesis import HealthCheck, settings

from cultus import _engine
from cultus._cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=_engine.instruction_sets())
def instruction_set(request, monkeypatch):
    """Runs a test once on each vector path that this machine has."""
    monkeypatch.setenv("CULTUS_INSTRUCTION_SET", request.param)
    return request.param


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs `cultus` in this process, and gives its exit code, output and error output."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["cultus", *map(str, arguments)])
        logger = logging.getLogger("cultus")
        for setting in ("handlers", "propagate", "level"):
            monkeypatch.setattr(logger, setting, getattr(logger, setting))
        with warnings.catch_warnings(action="always"), pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code or 0, *capsys.readouterr()

    return run
