"""Fits lakes made by `simulate.py`, and counts how often 95% intervals hold the true values.

    python examples/kokanee/verify_fit.py [--lakes N]

The first lake is the example in this folder. The run fails if chains do not mix, or if a
parameter is covered less often than chance allows.
"""

import argparse
import os
import warnings

import polars as pl
from scipy.stats import binom
from simulate import SEED, simulate, true_values

import cultus

# Their true values lie in the lowest 1% of priors that such data barely move.
OUT_OF_REACH = ("early_life.foraging_mortality", "first.numbers.4")
UNMIXED_R_HAT = 1.05
# Compiling takes longer with this, and then each fit is several times faster.
FUSE_LOOPS = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=10000000"


def fitted(seed: int) -> pl.DataFrame:
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", cultus.CultusWarning)
        fit = cultus.kokanee.fit(*simulate(seed))
    table = fit.summary().with_columns(truth=pl.col("parameter").replace_strict(true_values()))
    table = table.with_columns(covered=pl.col("truth").is_between("lower", "upper"))
    print(
        f"Lake {seed}: R-hat up to {table['r_hat'].max():.3f}, ESS from {table['ess'].min():.0f}, "
        f"{fit.divergences} divergences; missed {table.filter(~table['covered'])[:, 0].to_list()}",
        *(
            f"  {doubt.message}"
            for doubt in doubts
            if issubclass(doubt.category, cultus.CultusWarning)
        ),
        sep="\n",
        flush=True,
    )
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lakes", type=int, default=6)
    lakes = parser.parse_args().lakes
    os.environ.setdefault("XLA_FLAGS", FUSE_LOOPS)
    fits = pl.concat(fitted(seed) for seed in range(SEED, SEED + lakes))
    table = fits.group_by("parameter", maintain_order=True).agg(
        pl.col("truth").first(),
        pl.col("median", "lower", "upper").median(),
        pl.col("covered").sum(),
    )
    print(f"\nThe middle value over {lakes} lakes, and the lakes whose interval held the truth:")
    print(f"{'parameter':30}" + "".join(f"{name:>11}" for name in table.columns[1:]))
    for name, *values in table.iter_rows():
        print(f"{name:30}" + "".join(f"{value:>11.3g}" for value in values))
    print(f"Covered: {fits['covered'].sum()} of {len(fits)}")

    # A sound fit fails this in under one run of twenty.
    fewest = binom.ppf(0.05 / len(table), lakes, 0.95)
    poor = set(table.filter(pl.col("covered") < fewest)["parameter"]) - set(OUT_OF_REACH)
    if poor:
        raise SystemExit(f"Covered in fewer than {fewest:.0f} lakes: {sorted(poor)}")
    if (fits["r_hat"] > UNMIXED_R_HAT).any():
        raise SystemExit(f"R-hat is above {UNMIXED_R_HAT}.")


if __name__ == "__main__":
    main()
