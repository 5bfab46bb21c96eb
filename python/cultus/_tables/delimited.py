"""Text files: find the encoding and the separator, and split the cells."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._tables import limits
from cultus._tables.cells import Cell, Sheet, clean
from cultus._tables.notes import Notes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMERIC = re.compile(r"[-+]?\d(?:[\d.,' \xa0\u202f]*\d)?(?:[eE][-+]?\d+)?")

_GROUPED = re.compile(r"(?<=\d) +\d{1,3}(?:,\d{3})+(?![\d,])")


def read_delimited(
    data: bytes, place: str, name: str, encoding: str | None, notes: Notes, comments: bool,
    separator: str | None,
) -> Sheet:  # fmt: skip
    """With `comments`, a line that starts with # is a comment; otherwise it is a title or note."""
    content = _decode(data, place, encoding, notes).replace("\r\n", "\n").replace("\r", "\n")
    limits.check_shape(place, content.count("\n"), 1)
    content = re.sub(r"(?m)^```\w*$", "", content)
    if comments:
        content = re.sub(r"(?m)^#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?).*$", "", content)
    if declared := re.match(r'(?i)"?sep=([^"\n])"?[,;\t]*(?=\n)', content):
        separator, content = declared[1], content[declared.end() :]
    elif separator:
        separator = {"tab": "\t", "space": " "}.get(separator, separator)
    else:
        # On a tie the comma wins, as the first.
        separator = max(",\t;| ", key=lambda mark: _fit(content[:200_000], mark))
    if separator == " ":
        content = re.sub(r"(?<!\d)\xa0|\xa0(?!\d)", " ", content)  # within a number it groups
        content = _quoted_by_gaps([line.strip() for line in content.split("\n")])
    lines = content.split("\n")
    if separator != " ":
        limits.check_shape(place, len(lines), max(line.count(separator) for line in lines) + 1)

    rows: list[list[Cell]] = []
    starts = [1]
    cells = 0
    reader = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if reader.line_num > starts[-1] and _swallows_rows(row, separator):
                raise csv.Error("rows inside a quoted cell")
            cells += len(row)
            limits.check_shape(place, len(rows), max(len(row), cells // (len(rows) + 1)))
            rows.append([clean(cell) for cell in row])
            starts.append(reader.line_num + 1)
    except csv.Error as error:
        raise InputError(
            f"{place}, row {starts[-1]}: cannot be split into cells ({error}). "
            "Look for a quotation mark that is never closed."
        ) from None
    return Sheet(place, name, rows, starts[:-1], separator)


def _quoted_by_gaps(lines: list[str]) -> str:
    """Where wide gaps part the columns, as in a report, a single space is within a cell."""
    rows = [re.split(r"\s{2,}", line) for line in lines]
    widths = Counter(len(row) for row in rows if row != [""])
    width, times = widths.most_common(1)[0] if widths else (0, 0)
    has_header = any(len(row) == width and not any(map(_NUMERIC.fullmatch, row)) for row in rows)
    if width < 2 or 2 * times <= widths.total() or not has_header or '"' in "".join(lines):
        return "\n".join(lines)
    return "\n".join(" ".join(f'"{cell}"' for cell in row) for row in rows)


def _swallows_rows(row: list[str], separator: str) -> bool:
    mark = re.escape(separator)
    # Fish counts are never grouped in fours, so prose with "12,345" in it passes.
    record = re.compile(rf"(?<!\d)\d{{4}}{mark} ?[\d{mark}]|\d{mark}\d{{4}}|\d{mark}-?\d+\.\d")
    return any(record.search(cell.partition("\n")[2]) for cell in row)


def _fit(sample: str, separator: str) -> float:
    """How much of the text falls into clean numbers when split at `separator`."""
    if separator == ",":
        sample = _GROUPED.sub(" 0", sample)
    reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
    try:
        rows = [row for row in islice(reader, 500) if len(row) > 1]
    except csv.Error:
        return 0
    size = sum(len(cell) for row in rows for cell in row if _NUMERIC.fullmatch(cell.strip()))
    return size / 2 if separator == " " else size  # spaces also part words and thousands


def _decode(data: bytes, place: str, encoding: str | None, notes: Notes) -> str:
    chosen = encoding or _marked(data)
    if chosen is None:
        mended = data.decode("utf-8", "replace")
        broken = mended.count("\ufffd")
        if len(mended) - len(mended.encode("ascii", "ignore")) > 10 * broken:
            notes.warning(
                "encoding", "Bytes that are not UTF-8, as the rest is, were read as \ufffd.", place
            )
            data, chosen = mended.encode(), "utf-8"
        else:
            chosen = _guessed(data, place, notes)
    try:
        content = data.decode(chosen)
    except (LookupError, TypeError):
        raise InputError(f"encoding: {encoding!r} is not known. Try 'utf-8' or 'cp1252'.") from None
    except ValueError:
        raise InputError(
            f"{place} is not {chosen} text. Name its encoding with {option('encoding')}."
        ) from None
    if "\0" in content.rstrip("\0"):
        row = content.count("\n", 0, content.index("\0")) + 1
        raise InputError(
            f"{place} is damaged or is not a table: row {row} has a NUL byte. "
            "Give a CSV or TSV file, a workbook, an R data file or a Parquet file."
        )
    return content.rstrip("\0").lstrip("\ufeff")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 4:
            return encoding
    return "utf-8" if _decodes(data, "utf-8") else None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _guessed(data: bytes, place: str, notes: Notes) -> str:
    # Detectors are poor on a few accents among digits, where Western code pages are the rule.
    encoding = "cp1252" if _decodes(data, "cp1252") else "mac_roman"
    if re.search(rb"[a-z][\x81-\x90][a-z]", data):
        encoding = "cp850" if re.search(rb"[a-z]\x82", data) else "mac_roman"
    elif re.search(rb"[\x80-\xff]{3}", data):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^\n\t,;]*[\x80-\xff][^\n\t,;]*", data[:20_000]))
        guesses = (match.encoding for match in from_bytes(words))
        usable = (name for name in guesses if not name.startswith("utf") and _decodes(data, name))
        encoding = next(usable, encoding)
    notes.warning(
        "encoding",
        f"The file is not UTF-8 and was read as {encoding}. If names look wrong, set "
        f"{option('encoding')}.",
        place,
    )
    return encoding
