"""Workbooks: measure the archive before it is parsed, then read each sheet's cells."""

import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable

from cultus._base.errors import InputError, suggest
from cultus._base.text import option
from cultus._tables import limits, percent_cells
from cultus._tables.cells import Sheet, clean
from cultus._tables.notes import Notes

# Cells that hold something. Formatting alone often runs to the sheet's edge and costs nothing.
_CELL = re.compile(
    rb"""r(?<!\wr)\s*=\s*["']([A-Za-z]++)(\d++)(?!["'](?: \w+="\w*")*+ ?(?:/>|></(?:\w+:)?c>))"""
)
_UNPLACED_CELL = re.compile(rb"<c(?:>|\s(?!r=)(?![^<>]*\sr=))")
_ROW = re.compile(rb"""<row\s(?:[^<>]*?\s)??r\s*=\s*["'](\d+)""")
_DEFAULT_TAB = re.compile(
    r"(?i)(sheet|feuil(le)?|tabelle|hoja|table|data|brood ?tables?|broods?)[ _]?\d*"
)


_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
# A BOOLERR or a FORMULA record with an error other than #N/A. Each starts with its row.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(..).\x00..[\x00\x07\x0f\x17\x1d\x24]\x01"
    rb"|\x06\x00.\x00(..).\x00..\x02\x00[\x00\x07\x0f\x17\x1d\x24]\x00{3}\xff\xff",
    re.DOTALL,
)
_ODS_ERROR = re.compile(rb"""<table:table-cell\s[^<>]*?calcext:value-type="error"[^<>]*>""")


def is_ods(data: bytes) -> bool:
    return b"opendocument.spreadsheet" in data[:200] or (
        b"META-INF/manifest.xml" in data and b"workbook.xml" not in data
    )


def read_xlsx(data: bytes, place: str, stem: str, wanted: str | None, notes: Notes) -> list[Sheet]:
    has_errors = any(_XLSX_ERROR.search(xml) for xml in _measure(data, place))
    if (styles := percent_cells.xlsx_styles(data)) or has_errors:
        # The parser blanks the errors that it knows, and fails on the rest. As text, all are seen.
        data = _rewritten(
            data, lambda xml: percent_cells.in_xlsx(_XLSX_ERROR.sub(rb"\1str", xml), styles)
        )
    return read_sheets(data, place, stem, wanted, notes)


def read_ods(data: bytes, place: str, stem: str, wanted: str | None, notes: Notes) -> list[Sheet]:
    def as_text(cell: re.Match[bytes]) -> bytes:
        rest = re.sub(rb'\soffice:[\w-]+="[^"]*"', b"", cell[0])
        return rest.replace(b" ", b' office:value-type="string" ', 1)

    data = _rewritten(data, lambda xml: percent_cells.in_ods(_ODS_ERROR.sub(as_text, xml)))
    return read_sheets(data, place, stem, wanted, notes)


def read_xls(data: bytes, place: str, stem: str, wanted: str | None, notes: Notes) -> list[Sheet]:
    # The parser blanks error cells in silence, so their records are looked for in the bytes.
    for found in _XLS_ERROR.finditer(data):
        row = int.from_bytes(found[1] or found[2], "little") + 1
        notes.warning(
            "spreadsheet_errors", "Spreadsheet errors were read as blanks.", f"{place}, row {row}"
        )
    return read_sheets(data, place, stem, wanted, notes)


def _rewritten(data: bytes, change: Callable[[bytes], bytes]) -> bytes:
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(copy := io.BytesIO(), "w") as new,
    ):
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name, change(old.read(name)))
    return copy.getvalue()


def read_sheets(
    data: bytes, place: str, stem: str, wanted: str | None, notes: Notes
) -> list[Sheet]:
    """Of any kind of workbook."""
    import fastexcel

    book = fastexcel.read_excel(data)
    tabs = book.sheet_names
    if wanted is not None:
        near = [tab for tab in tabs if tab.strip().casefold() == str(wanted).strip().casefold()]
        if not near:
            raise InputError(f"sheet: {wanted!r} is not in {place}. {suggest(wanted, tabs)}")
        tabs = [wanted] if wanted in near else near[:1]
    sheets = []
    for tab in tabs:
        # Only a stored number converts to a boolean, which tells 1.234 from the text "1.234".
        words, values, stored = (
            book.load_sheet(tab, header_row=None, skip_rows=0, dtypes=kind, schema_sample_rows=1)
            for kind in ("string", "float", "boolean")
        )
        if not words.width:
            continue
        limits.check_shape(f"{place}, sheet {tab!r}", words.height, words.width)
        if wanted is None and words.visible != "visible":
            notes.warning(
                "hidden_sheets",
                f"Hidden sheets are read only if named with {option('sheet')}.",
                tab,
            )
            continue
        parts = (part.to_polars().iter_rows() for part in (words, values, stored))
        rows = [
            [
                clean(word if flag is None or word in ("true", "false") else value)
                for word, value, flag in zip(*row, strict=True)
            ]
            for row in zip(*parts, strict=True)
        ]
        name = " ".join(tab.split())
        name = stem if not name or _DEFAULT_TAB.fullmatch(name) else name
        lines = list(range(1, len(rows) + 1))
        sheets.append(Sheet(f"{place}, sheet {tab!r}", name, rows, lines, tab=tab))
    return sheets


def _measure(data: bytes, place: str) -> list[bytes]:
    """The sheets' XML, unless it would exhaust memory: the parser fills in every empty cell."""
    if data.count(b"PK\x01\x02") > limits.MAX_WORKBOOK_PARTS:
        raise InputError(
            f"{place} is past the limit of {limits.MAX_WORKBOOK_PARTS:,} parts in a workbook. "
            "Save the table alone in a new file."
        )
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            unpacked = sum(member.file_size for member in members)
            limits.check_bytes(f"{place} unpacks to", unpacked, limits.MAX_UNPACKED_BYTES)
            if not any(member.filename.lower().endswith("workbook.xml") for member in members):
                raise InputError(f"{place} is not an xlsx workbook. Save it as xlsx or CSV.")
            parts = [(member.filename, _unpack(archive, member)) for member in members]
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{place} is a damaged workbook ({error}). Save it again.") from None
    sheets = [(name, xml) for name, xml in parts if b"sheetData" in xml]
    cells = 0
    for name, xml in sheets:
        # A stray cell is most often the last, so the end is worth a quick look first.
        for stretch in (xml[-10_000:], xml):
            rows, columns = _extent(stretch)
            limits.check_shape(f"{place} has a sheet ({name.split('/')[-1]}) that", rows, columns)
        cells += rows * columns
    if cells > limits.MAX_CELLS:
        raise InputError(
            f"{place} spans {cells:,} cells, past the limit of {limits.MAX_CELLS:,}. "
            "Save the table alone in a new file."
        )
    for name, xml in parts:
        if name.lower().endswith("sharedstrings.xml"):
            _measure_text(xml, [sheet for _, sheet in sheets], place)
    return [xml for _, xml in sheets]


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("unknown compression")
    with archive.open(member) as part:
        # A bounded read: a part larger than it claims to be then fails its checksum.
        xml = part.read(member.file_size + 1)
    # The parser ignores namespaces.
    return re.sub(rb"<\w++:", b"<", xml) if re.search(rb":(?:c|si)[\s>]", xml) else xml


def _extent(xml: bytes) -> tuple[int, int]:
    places = _CELL.findall(xml)
    rows = max((int(row[:12]) for row in {row for _, row in places}), default=0)
    columns = max(map(_column_number, {letters for letters, _ in places}), default=0)
    if _UNPLACED_CELL.search(xml):  # such a cell follows the one before it
        rows = max([rows, xml.count(b"<row"), *(int(row[:12]) for row in _ROW.findall(xml))])
        columns += max(row.count(b"<c") for row in xml.split(b"<row", limits.MAX_ROWS))
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(letters.upper()[:8][::-1]))


def _measure_text(strings: bytes, sheets: list[bytes], place: str) -> None:
    """A workbook stores a repeated text once, but the parser copies it into every cell."""
    declared = re.search(rb"""uniqueCount\s*=\s*["'](\d+)""", strings[:10_000])
    if max(strings.count(b"<si"), int(declared[1][:20]) if declared else 0) > limits.MAX_CELLS:
        raise InputError(f"{place} is past the limit of {limits.MAX_CELLS:,} cells.")
    sizes = [len(entry) for entry in strings.split(b"<si")[1:]]
    if max(sizes, default=0) * sum(xml.count(b"<v>") for xml in sheets) > limits.MAX_FILE_BYTES:
        use = re.compile(rb"""t=["']s["'][^<>]*>\s*<v>(\d{1,9})<""")
        uses = Counter(int(index) for xml in sheets for index in use.findall(xml))
        size = sum(sizes[index] * times for index, times in uses.items() if index < len(sizes))
        limits.check_bytes(f"{place} holds text of", size, limits.MAX_UNPACKED_BYTES)
