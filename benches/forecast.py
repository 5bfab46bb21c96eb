"""Times a forecast beside a drifting fit, and the command beside another version's `assess`.

    python benches/forecast.py "OTHER/bin/python -m cultus" MANY_STOCKS.csv

It fails if one forecast takes longer than the fit, or the command half the other's time. On a busy
machine, add --cpu to count processor time in place of the clock's.
"""

import argparse
import os
import shlex
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import cultus
from timing import best_seconds, run

BROODS = Path(__file__).resolve().parents[1] / "examples" / "broods.csv"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=shlex.split, help="The command that starts the other cultus.")
    parser.add_argument("many", type=Path, help="A file of many stocks.")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--cpu", action="store_true")
    given = parser.parse_args()
    warnings.simplefilter("ignore", cultus.CultusWarning)

    table = cultus.read_broods(BROODS)
    fit, forecast = best_seconds(
        lambda: cultus.fit(table, model="ricker_drift"),
        lambda: cultus.forecast(table).summary(),
        clock=time.process_time if given.cpu else time.perf_counter,
    )
    print(f"One forecast: {forecast:.3f} s, {forecast / fit:.2f} of a drifting fit (most 1)")

    arguments = [given.many.resolve(), "--out", "report.html"]
    with tempfile.TemporaryDirectory() as folder:
        other, own = best_seconds(
            partial(run, folder, [*given.other, "assess", *arguments]),
            partial(run, folder, [sys.executable, "-m", "cultus", "forecast", *arguments]),
            repeats=given.repeats,
            clock=(lambda: sum(os.times()[2:4])) if given.cpu else time.perf_counter,
        )
    print(f"The command: {own:.1f} s, {own / other:.2f} of the other's assess (most 0.5)")
    sys.exit(forecast > fit or own > other / 2)


if __name__ == "__main__":
    main()
