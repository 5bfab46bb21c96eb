"""Damages sound tables at random, and checks that the readers give a table or an `InputError`.

python benches/fuzz_reader.py --text 5000 --binary 100
"""

import argparse
import io
import random
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from pathlib import Path

import polars as pl

import cultus
from cultus._tables import broods_from_runs, is_run_table, read_counts

ROOT = Path(__file__).parents[1]
SAMPLES = [
    *sorted((ROOT / "tests/broods/files").iterdir()),
    *sorted((ROOT / "tests/broods/kinds").iterdir()),
    ROOT / "examples/runs.csv",
]
TEXT = (".csv", ".txt")
CELLS = (
    *("", "0", "-1", "-999", "1e999", "1e-320", "0.5", "100", "50%", "%", "1,234", "NA", "#REF!"),
    *("1990", "4", "1.3", "42", "Total", "Year", "Return year", "brood_year", "age", "fw_age"),
    *("Spawners", "EFS", "Run", "N", "harvest", "ER", "CV", "SE", "index_a", "value", "stock"),
    *("species", "recruits", "age4", "p5", "esc3", "catch3", "female_share", "(thousands)", "X"),
    *(
        "pHOS",
        "wild",
        "Hatchery spawners",
        "Males",
        "Females",
        "1SW",
        "exclude",
        "Kelts",
        "1996/97",
    ),
    *("origin", "sex", "Elk spawners", "wild_spawners", "excluded", "Esc_1990", "efn", "Jacks"),
)
OPTIONS = (
    *({}, {}, {}, {}, {"return_age": 2}, {"unit": 1000}, {"missing": [0, 4]}, {"decimal": ","}),
    *({"year_column": "year"}, {"spawners_column": "spawners"}, {"harvest_column": "harvest"}),
    *({"run_column": "Run"}, {"stock_column": "stock"}, {"age_notation": "european"}),
    *({"counts_are": "spawners"}, {"season_year": "end"}, {"assumed_harvest_rate": 0.2}, {}, {}),
)


def damaged_cells(data: bytes, rng: random.Random) -> bytes:
    rows = [line.split(",") for line in data.decode().splitlines() if not line.startswith("#")]
    for _ in range(rng.randint(1, 4)):
        at = rng.choice([0, rng.randrange(len(rows))])
        column, kind = rng.randrange(len(rows[at])), rng.random()
        if kind < 0.6:
            rows[at][column] = rng.choice(CELLS)
        elif kind < 0.7:
            cell = rng.choice(CELLS)
            for row in rows[1:]:
                row[column : column + 1] = [cell]
        elif kind < 0.8:
            rows = [[*row, *row[column : column + 1]] for row in rows]
            rows[0][-1] = rng.choice(CELLS)
        elif kind < 0.87:
            rows = [row[:column] + row[column + 1 :] or [""] for row in rows]
        elif kind < 0.92:
            rows.insert(at, list(rng.choice(rows)))
        elif kind < 0.96:
            rows = rows[: at + 2]
        else:
            rows = [list(cells) for cells in zip(*rows, strict=False)]
    return "\n".join(map(",".join, rows)).encode()


def damaged_bytes(data: bytes, rng: random.Random) -> bytes:
    changed = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        changed[rng.randrange(4, len(data))] = rng.choice([0, 127, 255, rng.randrange(256)])
    return bytes(changed)


def check(table: pl.DataFrame) -> None:
    assert table.select(table.columns[:2]).is_unique().all()
    assert not any(table.select(table.columns[:2]).null_count().row(0))
    sound = pl.col(pl.Float64).is_finite() & (pl.col(pl.Float64) >= 0)
    assert all(table.select(sound.all()).row(0))
    assert all((table[name] > 0).all() for name in table.columns if name.endswith("_cv"))
    if is_run_table(table):
        check(broods_from_runs(table))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--text", type=int, default=5000, help="damaged CSV files")
    parser.add_argument("--binary", type=int, default=100, help="damaged files of other kinds")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    rng, outcomes = random.Random(given.seed), Counter[str]()
    texts = [path.read_bytes() for path in SAMPLES if path.suffix in TEXT]
    cultus.read_runs(SAMPLES[-1]).write_parquet(parquet := io.BytesIO(), compression="uncompressed")
    others = [
        parquet.getvalue(),
        *(path.read_bytes() for path in SAMPLES if path.suffix not in TEXT),
    ]
    folder = Path(tempfile.mkdtemp())
    for at in range(given.text + given.binary):
        path = folder / f"{at}.csv"
        if at < given.text:
            path.write_bytes(damaged_cells(rng.choice(texts), rng))
        else:
            path.write_bytes(damaged_bytes(rng.choice(others), rng))
        reader = rng.choice(
            [cultus.read, cultus.read, cultus.read_broods, cultus.read_runs, read_counts]
        )
        options = rng.choice(OPTIONS)
        try:
            check(reader(path, **options))
            outcomes["tables"] += 1
        except cultus.InputError:
            outcomes["refusals"] += 1
        except Exception:
            outcomes["faults"] += 1
            print(path, reader.__name__, options, traceback.format_exc(limit=-1), sep="\n")
            continue
        path.unlink()
    print(dict(outcomes))
    sys.exit(bool(outcomes["faults"]))


if __name__ == "__main__":
    main()
