"""A cell that shows 46% stores 0.46, and the parser gives only that. These make it the text "46%".

Otherwise it could not be told from 0.46 typed under a header that says percent.
"""

import io
import re
import zipfile

_BUILT_IN = {b"9", b"10"}
_LITERAL = re.compile(rb"&quot;.*?&quot;|\\.|\[.*?\]")
_NUMBER = rb"(-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)"
_XLSX_CELL = re.compile(
    rb"(<(?:\w+:)?c)(\s[^<>]*)(?<!/)>((?:<(?:\w+:)?f[^<>]*(?:/>|>[^<>]*<[^<>]*>))?<(?:\w+:)?v>)"
    + _NUMBER
    + rb"<"
)
_ODS_CELL = re.compile(rb'<table:table-cell\s[^<>]*?office:value-type="percentage"[^<>]*>')


def xlsx_styles(data: bytes) -> set[bytes]:
    """The numbers of the styles that show a percentage."""
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        xml = b"".join(book.read(n) for n in book.namelist() if n.lower().endswith("styles.xml"))
    formats = _BUILT_IN | {
        _attribute(b"numFmtId", tag)
        for tag in re.findall(rb"<(?:\w+:)?numFmt\s[^<>]*>", xml)
        if b"%" in _LITERAL.sub(b"", _attribute(b"formatCode", tag))
    }
    listed = xml.partition(b"cellXfs")[2].partition(b"cellXfs")[0]
    styles = enumerate(re.findall(rb"<(?:\w+:)?xf\b[^<>]*>", listed))
    return {b"%d" % at for at, tag in styles if _attribute(b"numFmtId", tag) in formats}


def in_xlsx(xml: bytes, styles: set[bytes]) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        tag, keys, before, number = cell.groups()
        if _attribute(b"s", keys) not in styles or _attribute(b"t", keys) not in (b"", b"n"):
            return cell[0]
        keys = re.sub(rb"""\st=["']n["']""", b"", keys)
        return b'%s%s t="str">%s%s<' % (tag, keys, before, _shown(number))

    return _XLSX_CELL.sub(as_text, xml) if styles else xml


def in_ods(xml: bytes) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        if not re.fullmatch(_NUMBER, number := _attribute(b"office:value", cell[0])):
            return cell[0]
        keys = b' office:value-type="string" office:string-value="%s"' % _shown(number)
        rest = re.sub(rb'\soffice:[\w-]+="[^"]*"', b"", cell[0])
        return rest.replace(b"table-cell", b"table-cell" + keys, 1)

    return _ODS_CELL.sub(as_text, xml)


def _attribute(name: bytes, tag: bytes) -> bytes:
    found = re.search(rb"""\s%s=(["'])(.*?)\1""" % name, tag)
    return found[2] if found else b""


def _shown(number: bytes) -> bytes:
    """With so many decimals, the point cannot be taken for a mark between thousands."""
    return b"%.12f%%" % (100 * float(number))
