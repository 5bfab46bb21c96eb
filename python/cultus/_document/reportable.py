"""What the answer to each of the four questions can do with its `Document`."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING

from cultus._base.files import PathLike
from cultus._base.process import refuse_if_forked

if TYPE_CHECKING:
    import polars as pl

    from cultus._document.blocks import Document


class Reportable(ABC):
    def report(self, path: PathLike) -> Path:
        """Writes a web page (.html), a Word document (.docx) or its figures and tables (.zip)."""
        from cultus._document.write import checked_path, write_report

        refuse_if_forked()
        target = checked_path(path)
        return write_report(self._document(), target)

    def figures(self) -> "pl.DataFrame":
        """A row for each point of the report's charts, to draw them in your own style.

        `figure` is its number in the Word document. Each `layer` is a line, the outline of a band,
        dots or labels, and `series` is its name in the key.
        """
        from cultus._document.points import points

        refuse_if_forked()
        return points(self._document())

    @abstractmethod
    def _document(self) -> "Document": ...
