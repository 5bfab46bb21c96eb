"""The same work for many stocks, on threads. One that fails does not stop the others."""

import contextvars
import os
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from cultus._base import limits
from cultus._base.errors import InputError, whole_number
from cultus._base.notices import Collected, Notice, collecting, serious, tell, warn
from cultus._base.progress import Progress, stop_signal

T = TypeVar("T")
Item = TypeVar("Item")
# Threads take turns at Python, and the engine has threads of its own, so more would only queue.
_MOST_THREADS = 3
FAILED = serious(
    "stock_failed",
    title="The work on this stock failed.",
    advice="Run it alone to see where. The other stocks were finished.",
)


@dataclass(frozen=True)
class Failure:
    error: BaseException

    @property
    def reason(self) -> str:
        if isinstance(self.error, InputError):
            return str(self.error)
        text = str(self.error).partition("\n")[0][:200].removesuffix(".")
        return f"Cultus met an unexpected {type(self.error).__name__}{text and ': '}{text}."

    def notice(self, stock: str) -> Notice:
        return FAILED.about(stock, self.reason)


def attempt(work: Callable[[], T]) -> T | Failure:
    try:
        return work()
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        return Failure(error)


def checked_workers(workers: int | None) -> int | None:
    return None if workers is None else whole_number("workers", workers, 1, limits.THREADS)


def for_each(
    work: Callable[[Item], T],
    items: Sequence[Item],
    workers: int | None = None,
    label: str = "",
    progress: bool = False,
    *,
    needed: bool = True,
) -> list[T | Failure]:
    """Results and warnings come in the order of the items. If the work is `needed` and fails for
    every one, nothing is left to save, and the first error is raised."""

    def run(item: Item) -> tuple[T | Failure, Collected]:
        with collecting() as said:
            return attempt(partial(work, item)), said

    threads = min(checked_workers(workers) or min(_cores(), _MOST_THREADS), len(items))
    results = _on_threads(run, items, threads) if threads > 1 else (run(own) for own in items)
    found = []
    with Progress(label, len(items), progress) as bar, closing(results):
        for result, said in results:
            found.append(result)
            tell(*said.facts)
            warn(*said.notices)
            bar.advance(1)
    failures = [own for own in found if isinstance(own, Failure)]
    if needed and failures and len(failures) == len(found):
        raise failures[0].error
    return found


def _on_threads(
    work: Callable[[Item], T], items: Sequence[Item], count: int
) -> Generator[T, None, None]:
    from concurrent.futures import ThreadPoolExecutor, wait

    stop, context = threading.Event(), contextvars.copy_context()
    context.run(stop_signal.set, stop)
    pool = ThreadPoolExecutor(count)
    try:
        for future in [pool.submit(context.copy().run, work, item) for item in items]:
            # On Windows, Ctrl-C does not interrupt a wait that has no end.
            while not wait([future], timeout=0.1).done:
                pass
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
