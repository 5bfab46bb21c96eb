"""The time to a given standard error for fitted stocks, against a released version's.

    python benches/trials.py RELEASED BROODS.csv [STOCK ...]

RELEASED is a folder that holds the released package `cultus` with its engine. Both versions run the
same scenario, which the release fits. Each is timed at the number of trials that its real error,
the spread between seeds, calls for. The last five columns are ratios to the release. The
script fails if an error is misstated by more than 15%.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import cultus
from timing import best_seconds

RATE, SWEEP, TRIALS = 0.3, np.arange(8) / 10, 10_000
# That of catch is a share of the mean.
WANTED = {"p_recovery": 0.001, "annual_catch": 0.0025}
TOLERANCE = 0.15


def measured(path: Path, file: str, stock: str, seeds: int) -> dict[str, list[float]]:
    """By measure: the mean, the real and the stated error, and seconds for a rule and a sweep."""
    if not path.exists():
        fit = cultus.fit(cultus.read_broods(file), stock=stock or None, model="ricker_drift")
        cultus.scenario_from_fits(fit).replace({"harvest_rate_sd": 0.1}).save(path)
    scenario, found = cultus.Scenario.load(path), {}
    run = partial(cultus.prepare(scenario, threads=1), [RATE], kind="fixed_rate", trials=TRIALS)
    runs = [run(seed=seed) for seed in range(seeds)]

    def simulate(rates: list[float], trials: int) -> None:
        rules = [cultus.FixedRate(rate=rate) for rate in rates]
        cultus.simulate(scenario, rules, trials=trials, threads=1, progress=False).summary()

    for name, wanted in WANTED.items():
        means, errors = (np.array([own[key][0] for own in runs]) for key in (name, f"{name}_se"))
        real, unit = means.std(ddof=1), 1 if name.startswith("p_") else means.mean()
        trials = round(TRIALS * (real / (wanted * unit)) ** 2)
        works = (partial(simulate, rates, trials) for rates in ([RATE], SWEEP.tolist()))
        times = best_seconds(*works, repeats=3, clock=time.process_time)
        found[name] = [means.mean(), real, np.sqrt(np.mean(errors**2)), *times]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("released", type=Path)
    parser.add_argument("broods")
    parser.add_argument("stocks", nargs="*", default=[""])
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--scenario", type=Path, help=argparse.SUPPRESS)
    given, misstated = parser.parse_args(), False
    warnings.simplefilter("ignore", cultus.CultusWarning)
    if given.scenario:
        print(json.dumps(measured(given.scenario, given.broods, *given.stocks, given.seeds)))
        return

    print(f"{'':40}{'stated / real error':>20}{'by real errors':>30}{'by stated errors':>20}")
    heads = ("mean", "release", "now", "variance", "one rule", "sweep", "variance", "sweep")
    print(f"{'stock':16}{'measure':14}" + "".join(f"{head:>10}" for head in heads))
    for stock in given.stocks:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "scenario.toml")
            line = [sys.executable, __file__, given.released, given.broods, stock]
            line += ["--seeds", str(given.seeds), "--scenario", path]
            variables = os.environ | {"PYTHONPATH": str(given.released)}
            before = json.loads(subprocess.check_output(line, env=variables))
            now = measured(path, given.broods, stock, given.seeds)
        for name, (mean, real, stated, *times) in now.items():
            _, old_real, old_stated, *old_times = before[name]
            ratios = [old_stated / old_real, stated / real, (real / old_real) ** 2]
            ratios += [own / old for own, old in zip(times, old_times, strict=True)]
            ratios += [(stated / old_stated) ** 2, ratios[-1] * (ratios[1] / ratios[0]) ** 2]
            print(f"{stock:16}{name:14}{mean:10.3g}" + "".join(f"{own:10.2f}" for own in ratios))
            misstated |= abs(stated / real - 1) > TOLERANCE
    sys.exit(bool(misstated))


if __name__ == "__main__":
    main()
