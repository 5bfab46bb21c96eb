"""Serves the page on 127.0.0.1 until it is interrupted."""

import contextlib
import logging
import os
import signal
import socket
import sys
import tempfile
from collections.abc import Callable
from typing import NoReturn

import psutil
import shiny
import uvicorn

import cultus
from cultus._app import layout, session
from cultus._app.guard import guarded

_HOST = "127.0.0.1"


def serve(port: int, most_bytes: int, announce: Callable[[str], None]) -> None:
    """Port 0 is any that is free. `announce` gets the address, once it can be opened."""
    try:
        listener = socket.create_server((_HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise cultus.InputError(
            f"--port: {port} cannot be used ({cause}). Give another, or leave it out."
        ) from None
    # Uvicorn raises a signal again once it has stopped, and SIGTERM would skip the tidying up.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    folder = tempfile.TemporaryDirectory(prefix="cultus-", ignore_cleanup_errors=True)
    with listener, folder, contextlib.suppress(KeyboardInterrupt):
        # Shiny keeps its copies of uploads wherever temporary files go.
        tempfile.tempdir = folder.name
        # Or a slider's answer would wait for the last message to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        page = shiny.App(layout.page(most_bytes), session.serve_page)
        settings = uvicorn.Config(
            guarded(page, port, most_bytes),
            log_level="warning",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        settings.load()
        announce(f"http://{_HOST}:{port}/")
        _Server(settings).run([listener])
    tempfile.tempdir = None
    if session.is_working():
        _leave()


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # A page that is waiting for a long report would be logged as an error when it is cut off.
        logging.disable()
        await super().shutdown(sockets)


def _leave() -> NoReturn:
    """Python would wait for a report that is under way, though nobody can now receive it."""
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()
    sys.stdout.flush()
    os._exit(0)
