"""What Dask adds to a sweep: a local cluster beside the same cores used directly."""

import os
from functools import partial

from distributed import Client, LocalCluster

import cultus
from timing import best_seconds, rules

if __name__ == "__main__":
    options = {"n_workers": os.cpu_count(), "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        print(f"{'rules x trials':<18}{'threads':>10}{'Dask':>10}{'ratio':>8}")
        for count, trials in ((1, 134_400), (20, 134_400), (200, 134_400), (2_000, 20_000)):
            run = partial(cultus.simulate, "late-run", rules(count), trials=trials, progress=False)
            here, there = best_seconds(run, partial(run, executor=client), repeats=2)
            print(
                f"{f'{count:,} x {trials:,}':<18}{here:>8.2f} s{there:>8.2f} s{there / here:>7.2f}x"
            )
