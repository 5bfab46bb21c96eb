"""A progress bar on standard error, which appears only for a long run that someone is watching."""

import sys
import time
from contextvars import ContextVar
from threading import Event
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    import rich.progress

_PATIENCE = 0.5
stop_signal: ContextVar[Event | None] = ContextVar("stop_signal", default=None)
"""Ctrl-C reaches only the main thread, so work on the others watches this. They show no bars."""


class Progress:
    def __init__(self, description: str, total: float, wanted: bool = True) -> None:
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._stop = stop_signal.get()
        wanted = wanted and not self._stop
        self._due = time.monotonic() + _PATIENCE if wanted and watched else float("inf")
        self._description, self._total, self._done = description, total, 0.0
        self._bar: rich.progress.Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def advance(self, work: float) -> None:
        self._done += work
        self.show(0)

    def show(self, under_way: float) -> None:
        if self._stop and self._stop.is_set():
            raise KeyboardInterrupt
        if time.monotonic() < self._due:
            return
        if self._bar is None:
            import rich.console
            import rich.progress

            console = rich.console.Console(stderr=True)
            self._bar = rich.progress.Progress(
                console=console, transient=True, redirect_stdout=False
            )
            self._bar.add_task(self._description, total=self._total)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=self._done + under_way)
