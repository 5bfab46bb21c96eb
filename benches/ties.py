"""What tying the stocks of a region adds to the CPU time of `mixed`.

    python benches/ties.py FILE [GROUPS]

The fits are the same either way, so they are timed once, and the rest five times over.
"""

import resource
import sys
import warnings
from dataclasses import replace

import cultus
from cultus._base import defaults
from cultus._mixed.public import _weighed

UNTIED = {"outlook": 0, "drift": 0, "noise": 0}


def cpu_time(work):
    def now():
        usage = resource.getrusage(resource.RUSAGE_SELF)
        return usage.ru_utime + usage.ru_stime

    start, found = now(), work()
    return now() - start, found


if __name__ == "__main__":
    import joblib

    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", cultus.CultusWarning)
    with joblib.parallel_config(backend="sequential"):
        whole, found = cpu_time(lambda: cultus.mixed(*sys.argv[1:], progress=False))
    tied = found._fishery  # noqa: SLF001
    stocks = [replace(own, settings=replace(own.settings, ties=UNTIED)) for own in tied.stocks]
    times = [
        [
            cpu_time(lambda own=own: _weighed(own, defaults.MIXED_TRIALS, False))[0]
            for own in (tied, replace(tied, stocks=stocks))
        ]
        for _ in range(5)
    ]
    with_ties, without = map(min, zip(*times, strict=True))
    added = with_ties - without
    print(f"mixed takes {whole:.1f} s, and its runs {with_ties:.2f} s, or {without:.2f} s untied.")
    print(f"Tying adds {added / (whole - added):.1%}, or {added / without:.1%} of the runs alone.")
