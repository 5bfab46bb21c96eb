"""A `Document` as one self-contained web page."""

import base64
import hashlib
from functools import cache
from importlib.resources import files
from pathlib import Path

import jinja2
from markupsafe import Markup

from cultus._base.errors import InputError
from cultus._base.export import csv_text
from cultus._base.files import PathLike, as_path, require_writable, write_text
from cultus._base.notices import details_of, grouped, stocks_in
from cultus._document.blocks import Document
from cultus._document.svg import drawn
from cultus._document.tables import ReportTable


def checked_path(path: PathLike) -> Path:
    target = as_path(path)
    # This also keeps a slip from writing over the user's table, scenario or saved result.
    if target.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is a web page, so give a name that ends in .html.")
    require_writable(target)
    return target


def write_html(document: Document, path: PathLike) -> Path:
    """All of the document's text is escaped."""
    target = checked_path(path)
    write_text(target, _environment().get_template("page.html").render(document=document))
    return target


def _download(table: ReportTable) -> str:
    """A CSV file as an address. Excel reads UTF-8 as such only after a byte-order mark."""
    text = csv_text(table.unrounded)
    encoded = text.encode("utf-8" if text.isascii() else "utf-8-sig")
    return "data:text/csv;base64," + base64.b64encode(encoded).decode()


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
    environment.globals.update(stocks_in=stocks_in, details_of=details_of)
    return environment
