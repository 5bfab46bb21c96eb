"""The command that gives the page's numbers."""

import re
import shlex
import sys
from collections.abc import Iterator
from typing import Any

from cultus._app.choices import Request
from cultus._app.questions import ASSESS, Question
from cultus._base.text import spans

_BARE = re.compile(r"[\w./:-]+", re.ASCII)
# What some shell still acts on between double quotes. PowerShell takes curly quotes for plain.
_LIVE = re.compile(r"""["$`\\!%\u201c-\u201e]""")


def command(file: str, request: Request, *, every_stock: bool, question: Question = ASSESS) -> str:
    words = ["cultus", question.command, f"./{file}" if file.startswith(("-", "~")) else file]
    for stock, own in request.stocks.items():
        words += [] if every_stock else ["--stock", stock]
        for key, value in own.items():
            words += _flags(key, value, f"{stock}:" if len(request.stocks) > 1 else "")
    for key, value in request.shared.items():
        words += _flags(key, value)
    words += ["--table", "projections"] * (question is ASSESS) + ["--out", f"{question.stem}.html"]
    return " ".join(map(_quoted, words))


def _flags(key: str, value: Any, whose: str = "") -> Iterator[str]:
    if key == "absolute":
        yield "--absolute" if value else "--index"
        return
    if key == "goal":
        value = "-".join(map(str, dict.fromkeys(value) if not whose else value))
    elif key == "exclude":
        value = spans(value).replace(" ", "")
    elif key == "interventions":
        value = value.name
    elif key == "ages":
        value = ",".join(f"{age}={share}" for age, share in value.items())
    for each in value if isinstance(value, list) else [value]:
        yield from ("--" + key.replace("_", "-"), f"{whose}{each}")


def _quoted(word: str) -> str:
    if _BARE.fullmatch(word):
        return word
    if not _LIVE.search(word):
        return f'"{word}"'
    if sys.platform == "win32":
        # PowerShell spells the name out again. In cmd it is the wrong name, but still only text.
        return '"' + _LIVE.sub(lambda live: f"$([char]{ord(live[0])})", word) + '"'
    return shlex.quote(word)
