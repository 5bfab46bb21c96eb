"""Lists every notice about a suspect count in a file of many real stocks, and their share.

python benches/verify_notices.py STOCKS.csv [AGE]

Give an age at return for a file that has none, so that the rates are part of the advice too.
"""

import sys
import warnings

import polars as pl

import cultus

CODES = ("suspect_count", "unusual_count", "no_spawners", "zeros_decide_status")


def main(file, age=None):
    table, notices = cultus.read_broods(file), []
    for rows in table.partition_by("stock"):
        is_pink = (rows.filter(pl.col("spawners") > 0)["brood_year"] % 2).n_unique() == 1
        ages = {int(age): 1} if age and not is_pink else None
        notices.append(cultus.assess(rows, ages=ages).notices())
    found, stocks = pl.concat(notices), table["stock"].n_unique()
    for code in (*CODES, "recruits_lack_catch"):
        own = found.filter(code=code)
        print(f"\n{code}: {own['stock'].n_unique()} of {stocks} stocks")
        print(*(f"  {stock}: {text}" for stock, text in own["stock", "message"].rows()), sep="\n")
    doubted = found.filter(pl.col("code").is_in(CODES))["stock"].n_unique()
    print(f"\nAny notice about a count: {doubted} of {stocks} stocks")


if __name__ == "__main__":
    warnings.simplefilter("ignore", cultus.CultusWarning)
    main(*sys.argv[1:])
