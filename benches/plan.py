"""Times `cultus plan` of 200 mixes beside an assessment of Cultus Lake, as whole commands.

    python benches/plan.py ["OTHER/bin/python -m cultus"]

The assessment is this version's, unless another's command is given. It fails if the plan takes over
three times as long.
"""

import argparse
import os
import shlex
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from timing import best_seconds, run

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
CULTUS = [sys.executable, "-m", "cultus"]
MOST = 3
# With none of each, these levels make 5 x 5 x 4 x 2 mixes.
INTERVENTIONS = """
[hatchery]
smolts_per_broodstock = 250
broodstock_share = 0.5

[interventions.Hatchery]
kind = "hatchery"
smolts = [25_000, 50_000, 100_000, 150_000]
annual_cost = [3e5, 4.5e5, 7e5, 9e5]

[interventions.Lake]
kind = "gain"
stage = "smolts"
survival = [2, 4, 6, 10]
ramp = 8
chance = 0.8
effect_sigma = 0.4
cost = [5e6, 15e6, 25e6, 50e6]

[interventions.Pikeminnow]
kind = "predator_removal"
fishing_mortality = [0.2, 0.5, 0.9]
predators = 50_000
k = 10e-6
compensation = 4
effect_sigma = 0.15
annual_cost = [5e4, 1e5, 2e5]

[interventions.Estuary]
kind = "gain"
stage = "marine_survival"
survival = 1.2
cost = 2e6
"""


def processor_time() -> float:
    """Of the commands that have ended."""
    return sum(os.times()[2:4])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=shlex.split, nargs="?", default=CULTUS)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--cpu", action="store_true", help="Time the processor, and not the clock.")
    given = parser.parse_args()
    assess = [*given.other, "assess", EXAMPLES / "broods.csv", "--out", "assess.html"]
    plan = [*CULTUS, "plan", EXAMPLES / "cultus" / "counts.csv", "--interventions", "mixes.toml"]
    plan += shlex.split("--survival-target 2500 --target 7000 --mean arithmetic --years 20")
    plan += shlex.split("--trials 10000 --out plan.html")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mixes.toml").write_text(INTERVENTIONS, "utf-8")
        other, own = best_seconds(
            *(partial(run, folder, command) for command in (assess, plan)),
            repeats=given.repeats,
            clock=processor_time if given.cpu else time.perf_counter,
        )
    print(f"assess: {other:.2f} s")
    print(f"plan, 200 mixes at each of 5 rates: {own:.2f} s, {own / other:.2f} times that")
    sys.exit(own / other > MOST)


if __name__ == "__main__":
    main()
