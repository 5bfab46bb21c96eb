"""Stocks side by side, each with its own columns, rewritten with a row for each stock and year."""

import re
from itertools import pairwise

from cultus._base.text import option, quoted
from cultus._tables import limits
from cultus._tables.cells import Cell
from cultus._tables.columns import SPAWNERS
from cultus._tables.counts import agree
from cultus._tables.flags import EXCLUDED
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import to_number
from cultus._tables.options import Options
from cultus._tables.row_checks import check_rows
from cultus._tables.words import COUNTED_AT, MEASURES, PART_WORDS, meanings, unit_in, year_rank

_PIECE = re.compile(
    r"\([^()]*\)|(?i:age)[ _]?\d+(?:\.\d)?|\d?(?i:m?sw)\b"
    r"|[A-Z]+(?![^\W\dA-Z_])|[^\W\d_][^\W\dA-Z_]*|%"
)
_OF_A_MEASURE = {*MEASURES, *PART_WORDS, *COUNTED_AT, "age", "total", "year", "brood", "derived"}
_SHORT = {"s", "r", "e"}
# These are ordinary in the names of rivers, though they add nothing to a measure.
_IN_NAMES = {"salmon", "fish", "de", "du", "des", "d", "a", "x", "old", "source"}
# Columns that differ only by these are estimates of one stock, or parts of it.
_NO_STOCK = {
    *("aerial", "air", "foot", "ground", "peak", "live", "dead", "carcass", "redd", "redds", "id"),
    *("mark", "recapture", "mr", "model", "modelled", "modeled", "survey", "expanded", "raw"),
    *("adjusted", "adj", "corrected", "revised", "new", "old", "original", "preliminary", "alt"),
    *("upper", "middle", "lower", "high", "low", "small", "large", "river", "trend"),
    *("effective", "broodstock", "infilled", "imputed", "gross", "net", "potential", "actual"),
    *("other", "derived", "inriver", "stock", "version", "v", "smoothed", "published", "visual"),
}
_OF_A_PART = {"above", "below", "upstream", "downstream", "sw", "msw"}


def stacked(table: SheetTable, options: Options, notes: Notes) -> SheetTable:
    """The table itself, unless its headers name several stocks."""
    if options.spawners_column or options.recruits_column or options.run_column:
        return table
    stocks = _stocks(table, forced=options.counts_are is not None)
    if len(stocks) < 2:
        return table
    own = {column for columns in stocks.values() for column in columns.values()}
    headers = list(dict.fromkeys(header for columns in stocks.values() for header in columns))
    year = table.columns[table.year]
    rest = [column for column in table.columns if column not in own and column != year]
    numeric = [c for c in rest if c.label != EXCLUDED and table.is_numeric(c)]
    numeric = [column for column in numeric if year_rank(column.label) is None]
    shared = [column for column in rest if column.label and column not in numeric]
    own_year = next((header for header in headers if year_rank(header) is not None), None)
    headers = [header for header in headers if header != own_year]
    check_rows(table, year, list(own), notes)
    limits.check_shape(table.sheet.place, len(stocks) * len(table.rows), len(headers + shared) + 2)
    notes.unused(numeric, table.sheet.place)
    notes.warning(
        "columns_as_stocks",
        f"The columns of {quoted(stocks)} were read as separate stocks. If they are estimates or "
        f"parts of one, name one, or several to sum, with {option('spawners_column')}.",
        table.sheet.place,
    )
    # A species is added to the name of the stock that another column gives.
    has_names = any(c.words & {"stock", "population", "cu", "river", "name"} for c in shared)
    top = [own_year or year.label or "Year", "species" if has_names else "stock", *headers]
    top += [column.label for column in shared]
    rows: list[tuple[int, list[Cell]]] = []
    common, blank = [table.cells(column) for column in shared], [None] * len(table.rows)
    for name, columns in stocks.items():
        years = table.cells(columns.get(own_year or "", year))
        cells = [table.cells(columns[header]) if header in columns else blank for header in headers]
        for row, when, *values in zip(table.rows, years, *cells, *common, strict=True):
            rows += [(row, [when, name, *values])] * (when is not None)
    return table.reshaped(top, rows, year=0)


def _stocks(table: SheetTable, forced: bool) -> dict[str, dict[str, Column]]:
    """Each stock's columns, by their headers without its name."""
    stocks: dict[str, dict[str, Column]] = {}
    banner = name = ""
    for column in table.columns:
        banner = column.above or banner
        is_year = column.index == table.year or year_rank(column.own) is not None
        if not column.label or column.label == EXCLUDED or (is_year and not column.above):
            banner = "" if is_year else banner
            continue
        own, header = _name_and_measure(banner, column)
        # A bare CV belongs to the column before it.
        name = own or name * (meanings(header) == {"derived"})
        if table.is_numeric(column) or (name and table.is_empty(column) and not column.words):
            if name and stocks.setdefault(name, {}).setdefault(header, column) != column:
                return {}
            if not name and not is_year and _is_of_one_stock(column):
                return {}
    # An S is for spawners only beside an R. Alone, it may be for south.
    has_r = any(meanings(header) == {"r"} for own in stocks.values() for header in own)
    for measure in (SPAWNERS | {"s"} if has_r else SPAWNERS, {"run"}, {"smolts"}):
        main = {
            name: column
            for name, own in stocks.items()
            for header, column in own.items()
            if meanings(header) & measure and "derived" not in meanings(header)
        }
        if main:
            break
    if not forced and (any(map(_is_no_stock, main)) or _are_alike(table, list(main.values()))):
        return {}
    return {name: stocks[name] for name in main}


def _name_and_measure(banner: str, column: Column) -> tuple[str, str]:
    (over, above), (under, own) = _parted(banner), _parted(column.own)
    if over and not under:
        name, header = banner, column.own
    elif under and above and not over and not own:
        name, header = column.own, banner
    else:
        name, header = f"{over} {under}".strip(), f"{above} {own}".strip()
    # What the title, or the user, says was counted.
    given = column.words & MEASURES - meanings(column.label) - meanings(header)
    if given and meanings(header) <= COUNTED_AT:
        header = header * bool(unit_in(header))
    return name, " ".join([*sorted(given), header]).strip()


def _parted(label: str) -> tuple[str, str]:
    """The words that could be a name, as they are spelt, and those that tell of a measure."""
    measure = []

    def sort(piece: re.Match[str]) -> str:
        words = {word for word in meanings(piece[0]) if not word.isdigit()}
        is_short = words <= _SHORT and piece[0] not in ("s", "e")
        if (words <= _OF_A_MEASURE or is_short) and piece[0].casefold() not in _IN_NAMES:
            measure.append(piece[0])
            return ""
        return piece[0]

    name = " ".join(_PIECE.sub(sort, label).split()).strip(" _.,:+-/")
    return name if re.search(r"[^\W\d_]", name) or measure == [] else "", " ".join(measure)


def _is_of_one_stock(column: Column) -> bool:
    """Spawners or recruits under no name. A total that only a title calls spawners is of all."""
    words = meanings(column.label)
    return bool(words & {*SPAWNERS, "recruits", "return"}) and "derived" not in words


def _is_no_stock(name: str) -> bool:
    words = {word for word in meanings(name) if len(word) > 1 and not word.isdigit()}
    is_river = words == {"river"} and len(name.split()) > 1
    return bool(words & _OF_A_PART) or (words <= _NO_STOCK and not is_river)


def _are_alike(table: SheetTable, columns: list[Column]) -> bool:
    """As rival estimates of one number are, and separate stocks are not."""
    fish = [[to_number(cell, ".") for cell in table.cells(column)] for column in columns[:5]]
    return all(agree(first, second, 0.1) for first, second in pairwise(fish))
