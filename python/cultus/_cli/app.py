"""`cultus app`."""

import importlib.util
from typing import Annotated

import typer

from cultus._base.errors import needs_extra
from cultus._cli.output import print_result


def app(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65_535, metavar="PORT", help="By default, any that is free."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, but do not open it.")
    ] = False,
) -> None:
    """Assess a file in your browser, and move sliders to see what fishing would do.

    The page is served to this computer alone, and needs no network. Ctrl+C stops it.
    """
    if not all(map(importlib.util.find_spec, ("shiny", "uvicorn"))):
        raise needs_extra("cultus app", "app")
    import webbrowser
    from threading import Thread

    from cultus._app.server import serve
    from cultus._tables.limits import MAX_FILE_BYTES

    def announce(address: str) -> None:
        print_result(f"Cultus is at {address} (press Ctrl+C to stop)")
        if not no_browser:
            # Some browsers do not return until they are closed.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(port or 0, MAX_FILE_BYTES, announce)
