"""Formats whose parsers can end the process on a damaged file are read in a child process."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from cultus._base.errors import InputError
from cultus._base.notices import Notice
from cultus._tables import limits
from cultus._tables.cells import Sheet
from cultus._tables.notes import Notes

Parser = Callable[[bytes, str, str, str | None, Notes], list[Sheet]]


def read_isolated(
    parser: Parser, kind: str, data: bytes, place: str, stem: str, sheet: str | None, notes: Notes
) -> list[Sheet]:
    """What `parser` gives. Cells come back as JSON, so the child's faults stay its own."""
    job = json.dumps([parser.__module__, parser.__name__, place, stem, sheet and str(sheet)])
    # Files, since a pipe that fills would stall the child while it is watched.
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as answer:
        given.write(job.encode() + b"\n" + data)
        given.seek(0)
        child = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-c",
                f"import {__name__} as child; child.serve()",
                str(os.getpid()),
            ],
            stdin=given,
            stdout=answer,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
        )
        try:
            cause = _watch(child)
        finally:
            child.kill()
            child.wait()
        answer.seek(0)
        found: dict[str, Any] = {"damage": cause} if cause else json.load(answer)
    if "damage" in found:
        raise InputError(f"{place} is a damaged {kind} ({found['damage']}). Save it again.")
    if "refusal" in found:
        raise InputError(found["refusal"])
    notes.add(Notes(found["facts"], list(map(Notice.from_dict, found["notices"]))))
    return [Sheet(**each) for each in found["sheets"]]


def _watch(child: "subprocess.Popen[bytes]") -> str | None:
    """Waits for the child, and gives the cause if it did not finish."""
    import psutil

    end = time.monotonic() + limits.MAX_PARSER_SECONDS
    while time.monotonic() < end:
        with suppress(subprocess.TimeoutExpired):
            return "it made its parser crash" if child.wait(0.02) else None
        with suppress(psutil.Error):
            # On Windows, a virtual environment's Python starts the real one.
            family = [
                own := psutil.Process(child.pid),
                *(own.children() if os.name == "nt" else ()),
            ]
            if sum(each.memory_info().rss for each in family) > limits.MAX_PARSER_BYTES:
                return f"it unpacks to over {limits.MAX_PARSER_BYTES / 1e9:g} GB"
    return f"it was not read in {limits.MAX_PARSER_SECONDS} s"


def _end_with(parent: int) -> None:
    """A parent that is killed can neither stop its child nor keep it within the limits."""
    if os.name == "nt":
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:
            time.sleep(0.05)
    os._exit(1)


def serve() -> None:
    """The child's side."""
    import importlib

    with suppress(ImportError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    threading.Thread(target=_end_with, args=[int(sys.argv[1])], daemon=True).start()
    out, sys.stdout = sys.stdout, sys.stderr
    module, name, place, stem, sheet = json.loads(sys.stdin.buffer.readline())
    parser, notes = getattr(importlib.import_module(module), name), Notes()
    found: dict[str, Any]
    try:
        sheets = parser(sys.stdin.buffer.read(), place, stem, sheet, notes)
        found = {"sheets": [vars(each) for each in sheets], "facts": notes.facts}
        found["notices"] = [notice.to_dict() for notice in notes.notices]
    except InputError as error:
        found = {"refusal": str(error)}
    except ImportError as error:
        found = {"refusal": f"{place} cannot be read on this installation: {error}."}
    except BaseException as error:  # a panic in Rust is no Exception
        found = {"damage": str(error).partition("\n")[0][:200] or type(error).__name__}
    out.write(json.dumps(found))
    out.flush()
