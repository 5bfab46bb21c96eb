"""The time that a user waits, and the memory, as ratios to a released version's in the same run.

    python benches/waiting.py RELEASED FRASER.csv

RELEASED is a folder that holds the released package `cultus` with its engine, or a checkout whose
`python` folder does. It also needs joblib. FRASER.csv is DFO's production data for the Fraser's
sockeye. The script is sized for about two minutes on two cores, and fails if a target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path

import polars as pl
import psutil

import cultus
from timing import best_seconds

HERE = Path(__file__).resolve().parent
ONE, LAKE = HERE.parent / "examples" / "broods.csv", HERE.parent / "examples" / "cultus"
PLAN = ("plan", LAKE / "counts.csv", "--interventions", LAKE / "interventions.toml")
PLAN += ("--hatchery-from", "2000")
FEW_STOCKS = 9


class Version:
    def __init__(self, package: Path, folder: str) -> None:
        path = package / "python" if (package / "python").is_dir() else package
        if not (path / "cultus").is_dir():
            sys.exit(f"{package} holds no package cultus.")
        # An installed package has its bytecode, so neither is timed compiling it.
        variables = {"PYTHONPATH": str(path.resolve()), "PYTHONPYCACHEPREFIX": f"{folder}/cache"}
        self.options = {"cwd": folder, "env": os.environ | variables, "text": True}
        self.options["env"].pop("PYTHONDONTWRITEBYTECODE", None)

    def python(self, *line: str | Path) -> str:
        done = subprocess.run([sys.executable, *line], capture_output=True, **self.options)
        if done.returncode:
            sys.exit(done.stderr)
        return done.stdout

    def command(self, *line: str | Path) -> None:
        self.python("-m", "cultus", *line, "--out", "report.html")

    def peak_of_assess(self, file: Path) -> float:
        """In MB, over all its processes, with the pages that they share counted once."""
        line = [sys.executable, "-m", "cultus", "assess", file, "--out", "report.html"]
        quiet, peak = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL), 0
        with psutil.Popen(line, **quiet, **self.options) as process:
            while process.poll() is None:
                with suppress(psutil.Error):
                    family = (process, *process.children(recursive=True))
                    used = [own.memory_full_info() for own in family]
                    peak = max(peak, sum(getattr(own, "pss", own.rss) for own in used))
                time.sleep(0.1)
        if process.returncode:
            sys.exit(f"The assessment of {file} failed.")
        return peak / 1e6


def processor_time() -> float:
    """Of the commands that have ended."""
    return sum(os.times()[2:4])


def copies(fraser: Path, folder: str, times: int) -> Path:
    """A file of some of the stocks, each so many times over."""
    with warnings.catch_warnings(action="ignore", category=cultus.CultusWarning):
        table = cultus.read_broods(fraser)
    names = table["stock"].unique(maintain_order=True).head(FEW_STOCKS).to_list()
    table, path = table.filter(pl.col("stock").is_in(names)), Path(folder, f"copies_{times}.csv")
    pl.concat(table.with_columns(pl.col("stock") + f" {n}") for n in range(times)).write_csv(path)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("released", type=Path)
    parser.add_argument("fraser", type=lambda text: Path(text).resolve())
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--cpu", action="store_true", help="Time the processor, and not the clock.")
    given, missed = parser.parse_args(), []
    clock = processor_time if given.cpu else time.perf_counter

    def show(name: str, own: float, other: float, most: float | None, unit: str = "s") -> None:
        missed.append(most is not None and own / other > most)
        target = "" if most is None else f"at most {most:.2f}{', MISSED' * missed[-1]}"
        print(
            f"{name:46}{own:8.3g} /{other:8.3g} {unit:3}={own / other:6.2f}  {target}", flush=True
        )

    with tempfile.TemporaryDirectory() as folder:
        old, new = (
            Version(given.released, folder),
            Version(Path(cultus.__file__).parents[1], folder),
        )
        for version, line in ((old, ("assess", ONE)), (new, ("assess", ONE)), (new, PLAN)):
            version.command(*line)
        old_one, one, plan, old_many, many, forecast = best_seconds(
            partial(old.command, "assess", ONE),
            partial(new.command, "assess", ONE),
            partial(new.command, *PLAN),
            partial(old.command, "assess", given.fraser),
            partial(new.command, "assess", given.fraser),
            partial(new.command, "forecast", given.fraser),
            repeats=given.repeats,
            clock=clock,
        )
        show("assess, one stock / the release's", one, old_one, 0.6)
        show("assess, the Fraser / the release's", many, old_many, 1 / 3)
        show("plan, Cultus Lake / the release's assess", plan, old_one, 2)
        show("forecast, the Fraser / the release's assess", forecast, old_many, 1 / 3)

        script = HERE / "sampler_floor.py"
        before, now = (json.loads(own.python(script, "--json")) for own in (old, new))
        for name, most in (("fit", 3), ("hindcast", 4)):
            show(f"{name} / the release's", now[name][0], before[name][0], None)
            show(f"{name} / the release's floor", now[name][0], before[name][1], most)
            show(f"{name} / its own floor", *now[name], None)

        few, more = (copies(given.fraser, folder, times) for times in (1, 10))
        peaks, times = [], []
        for version, file in ((new, few), (new, more), (old, more)):
            start = clock()
            peaks.append(version.peak_of_assess(file))
            times.append(clock() - start)
        stocks = 10 * FEW_STOCKS
        show(f"assess, {stocks} stocks / {FEW_STOCKS} stocks", times[1], times[0], 10)
        show(f"assess, {stocks} stocks / the release's", times[1], times[2], 1)
        show(f"memory, {stocks} stocks / {FEW_STOCKS} stocks", peaks[1], peaks[0], 10, "MB")
        show(f"memory, {stocks} stocks / the release's", peaks[1], peaks[2], 1, "MB")
    sys.exit(any(missed))


if __name__ == "__main__":
    main()
