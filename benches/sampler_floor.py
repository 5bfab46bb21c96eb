"""A drifting fit of Cultus Lake, and its hindcast, as multiples of their floors.

The floor is the Kalman filter alone, for as many draws and broods as the sampler asks for.
`waiting.py` also runs this on the released package, and reads what `--json` prints.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import cultus
from cultus import _engine
from cultus._fit import direct, fitting
from timing import best_seconds


def filter_calls(work: Callable[[], object]) -> list[tuple[object, ...]]:
    """The arguments of a call of the filter for each batch that the work weighs."""
    draw, batch, parts, calls = direct.draw_directly, direct._batch, [], []  # noqa: SLF001

    def drawing(part: object, *rest: object) -> object:
        parts.append(part)
        return draw(part, *rest)

    def weighing(*arguments: object) -> object:
        years, count = parts[-1].years.tolist(), arguments[-2]
        noises = np.tile([0.5, 0.3, 0.2], (count, 1))
        calls.append((years, 0.97, noises, np.full((len(years), count), 0.3)))
        return batch(*arguments)

    with (
        mock.patch.object(fitting, "draw_directly", drawing),
        mock.patch.object(direct, "_batch", weighing),
    ):
        work()
    return calls


def run_filter(calls: list[tuple[object, ...]]) -> None:
    for arguments in calls:
        _engine.level_likelihood(*arguments)


def main() -> None:
    warnings.simplefilter("ignore", cultus.CultusWarning)
    table = cultus.read_broods(Path(__file__).parents[1] / "examples/broods.csv")
    works = {
        "fit": lambda: cultus.fit(table, model="ricker_drift"),
        "hindcast": lambda: cultus.hindcast(table, models="ricker_drift", workers=1),
    }
    found = {
        name: best_seconds(
            work, partial(run_filter, filter_calls(work)), repeats=10, clock=time.process_time
        )
        for name, work in works.items()
    }
    if "--json" in sys.argv:
        print(json.dumps(found))
        return
    for name, (whole, floor) in found.items():
        print(f"{name:10}{whole:.4f} s, {whole / floor:.1f}x its floor of {floor:.4f} s")


if __name__ == "__main__":
    main()
