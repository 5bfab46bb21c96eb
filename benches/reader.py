"""How the reader's time grows with ten times the stocks, or ten times the years, in each shape.

python benches/reader.py
"""

import random
import tempfile
import time
import warnings
from functools import partial
from itertools import product
from pathlib import Path

import cultus
from timing import best_seconds

Rows = list[list[object]]
BROODS = ["Stock", "Brood year", "Spawners", "Recruits", "pHOS"]
RUNS = ["Stock", "Year", "Escapement", "Catch", "age4", "age5"]


def shapes(stocks: int, years: int) -> dict[str, Rows]:
    fish = partial(random.Random(1).randrange, 1000, 9000)
    letters = product("BDGKLMPT", "aeiou", "bdgklmpt", "aeiou")
    names = ["".join(next(letters)) + "wick" for _ in range(stocks)]
    dates = range(1800, 1800 + years)
    cells = list(product(names, dates))
    return {
        "broods": [BROODS, *([*own, fish(), fish(), 0.2] for own in cells)],
        "runs with ages": [RUNS, *([*own, fish(), fish(), 0.4, 0.6] for own in cells)],
        "a row for each origin": [
            ["Stock", "Year", "Origin", "Spawners"],
            *([*own, origin, fish()] for own in cells for origin in ("Wild", "Hatchery")),
        ],
        "a column for each stock": [
            ["Year", *(f"{name} escapement" for name in names)],
            *([year, *(fish() for _ in names)] for year in dates),
        ],
        "a column for each year": [
            ["Stock", *dates],
            *([name, *(fish() for _ in dates)] for name in names),
        ],
    }


def main() -> None:
    warnings.simplefilter("ignore")
    sizes = [shapes(30, 50), shapes(300, 50), shapes(30, 500)]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"escapement {at}.csv") for at in range(len(sizes))]
        for shape in sizes[0]:
            for file, size in zip(files, sizes, strict=True):
                file.write_text("\n".join(",".join(map(str, row)) for row in size[shape]))
            assert [len(cultus.read(file)) for file in files] == [1_500, 15_000, 15_000]
            works = (partial(cultus.read, file) for file in files)
            base, stocks, years = best_seconds(*works, repeats=2, clock=time.process_time)
            print(f"{shape}: {base:.3f} s; stocks {stocks / base:.1f}x, years {years / base:.1f}x")


if __name__ == "__main__":
    main()
