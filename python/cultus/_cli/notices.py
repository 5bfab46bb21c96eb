"""A command prints its serious notices, and counts the rest."""

from collections import Counter
from typing import Annotated, Any

import typer

from cultus._base.notices import CautionWarning, NoteWarning

_WORDS = {CautionWarning: "caution", NoteWarning: "note"}


class Printer:
    def __init__(self, everything: bool) -> None:
        self._everything, self._hidden = everything, Counter[str]()

    def line_for(self, warning: Warning | str) -> str:
        """Nothing, if it is only counted."""
        word = _WORDS.get(type(warning))  # type: ignore[arg-type]
        if word and not self._everything:
            self._hidden[word] += 1
            return ""
        return f"{'Note' if word == 'note' else 'Warning'}: {warning}"

    def last_line(self) -> str:
        counts = [f"{n} {word}{'s' * (n > 1)}" for word, n in sorted(self._hidden.items())]
        return f"Not shown: {' and '.join(counts)}. Add --notices to read them all." * bool(counts)


def notices_option() -> list[Any]:
    """`--notices`, as Typer's own parameter, whose class differs from one version to the next."""

    def takes(
        notices: Annotated[
            bool, typer.Option("--notices", help="Print every notice, and not only the serious.")
        ] = False,
    ) -> None: ...

    app = typer.Typer(add_completion=False)
    app.command()(takes)
    return list(typer.main.get_command(app).params)
