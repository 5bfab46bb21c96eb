"""Writes a `Document` in the format that the file's name asks for."""

from pathlib import Path

from cultus._base.defaults import REPORT_SUFFIXES
from cultus._base.errors import InputError
from cultus._base.files import PathLike, as_path, replacing, require_writable
from cultus._document.blocks import Document


def checked_path(path: PathLike) -> Path:
    target = as_path(path)
    # This also keeps a slip from writing over the user's table, scenario or saved result.
    if target.suffix.lower() not in REPORT_SUFFIXES:
        raise InputError(
            f"{path}: give a name that ends in .html for a web page, .docx for a Word document, "
            "or .zip for the figures and tables as separate files."
        )
    require_writable(target)
    return target


def write_report(document: Document, path: PathLike) -> Path:
    target = checked_path(path)
    # Each renderer has libraries of its own, which are slow to import.
    match target.suffix.lower():
        case ".docx":
            from cultus._document.word.body import word_bytes as render
        case ".zip":
            from cultus._document.bundle import bundle_bytes as render
        case _:
            from cultus._document.html import html_bytes as render
    with replacing(target) as scratch:
        scratch.write_bytes(render(document))
    return target
