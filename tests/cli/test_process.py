"""What only a real process shows: signals, terminals, memory caps and imports."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

pty = pytest.importorskip("pty")
CULTUS = [sys.executable, "-m", "cultus"]


def test_a_long_run_shows_a_bar_and_stops_on_ctrl_c():
    ours, terminal = pty.openpty()
    line = [*CULTUS, "run", "--trials", "1000000000", "--rate", "0:0.99:0.002"]
    options = {"stdout": subprocess.PIPE, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen(line, **options) as process:
        os.close(terminal)
        try:
            seen = b""
            while b"Simulating" not in seen:
                seen += os.read(ours, 1000)
            process.send_signal(signal.SIGINT)
            # The run would take days. benches/scaling.py times how soon it stops.
            output, _ = process.communicate(timeout=60)
        finally:
            process.kill()
            os.close(ours)
    assert (process.returncode, output) == (130, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is read on Linux")
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run --trials 1000000000000", "trials"),
        ("run --lower 1:1000:1 --upper 1001:2000:1 --max-rate 0.5:0.9995:0.0005", "over the limit"),
        ("run hatchery-predator --trials 4000000 --table trials", "GB of memory"),
    ],
)
def test_work_too_large_is_refused_under_a_memory_cap(line, message):
    capped = ["sh", "-c", 'ulimit -v 2097152 && exec "$@"', "sh", *CULTUS, *line.split()]
    done = subprocess.run(capped, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2, done.stderr
    assert message in done.stderr


def test_a_run_imports_no_heavy_library_that_it_does_not_need():
    script = (
        "import sys, cultus, cultus._cli; print(*sys.modules); "
        "cultus.simulate(trials=9).summary(); print(*sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    at_start, after_run = (set(line.split()) for line in output.splitlines())
    assert not at_start & {"polars", "numpy", "pydantic"}
    assert not after_run & {"scipy", "matplotlib", "jax", "distributed", "jinja2"}


def test_an_assessment_imports_none_either(tmp_path):
    script = (
        "import sys, cultus; cultus.assess(sys.argv[1], trials=100).report(sys.argv[2]); "
        "print(*sys.modules)"
    )
    broods = Path(__file__).parents[2] / "examples" / "broods.csv"
    line = [sys.executable, "-W", "ignore", "-c", script, broods, tmp_path / "page.html"]
    imported = set(subprocess.check_output(line, text=True).split())
    assert not imported & {"scipy", "matplotlib", "arviz_stats", "pandas", "rich"}


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_the_readers_child_ends_with_its_parent(tmp_path, sent, code):
    # This stands in for the parser of R's files, and never finishes.
    (tmp_path / "rdata.py").write_text("open('begun', 'w').close()\nwhile True: pass")
    path = os.pathsep.join([str(tmp_path), *sys.path])
    line = [*CULTUS, "read", Path(__file__).parents[1] / "broods" / "files" / "broods.rds"]
    with psutil.Popen(line, cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}) as parent:
        while not (tmp_path / "begun").exists():
            assert parent.poll() is None
            time.sleep(0.02)
        (child,) = parent.children()
        parent.send_signal(sent)
        assert parent.wait(60) == code
    end = time.monotonic() + 20
    with suppress(psutil.NoSuchProcess):
        # An orphan that has ended stays listed until the system collects it.
        while child.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > end:
                child.kill()
                pytest.fail("The child was left running.")
            time.sleep(0.02)
