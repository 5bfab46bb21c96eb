"""A `Document` as one self-contained web page."""

import base64
import hashlib
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from cultus._base.export import csv_bytes
from cultus._base.notices import details_of, grouped, stocks_in
from cultus._document import palette
from cultus._document.blocks import Document
from cultus._document.svg import drawn
from cultus._document.tables import ReportTable


def html_bytes(document: Document) -> bytes:
    """All of the document's text is escaped."""
    return _environment().get_template("page.html").render(document=document).encode()


def _download(table: ReportTable) -> str:
    return "data:text/csv;base64," + base64.b64encode(csv_bytes(table.unrounded)).decode()


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cultus._document", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # The page's policy lets this script run, and no other.
    script = files("cultus._document").joinpath("page.js").read_text("utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    environment.globals.update(script=Markup(script), script_digest=digest)
    environment.globals.update(drawn=drawn, download=_download, grouped=grouped)
    environment.globals.update(stocks_in=stocks_in, details_of=details_of, palette=palette)
    return environment
