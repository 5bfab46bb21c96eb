"""`read_broods` and `read_runs`: from a source to one tidy table."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from cultus._base.errors import InputError
from cultus._base.notices import Notice
from cultus._base.text import listed, option
from cultus._tables import tidy
from cultus._tables.layout import Column, NoTable, sparing_others
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.plans import Plan, find_plans
from cultus._tables.rebuild import can_rebuild, rebuild
from cultus._tables.run_columns import run_candidates
from cultus._tables.runs import Year, read_years
from cultus._tables.sources import Source, open_sheets
from cultus._tables.stocks import Brood, match_stock, read_rows, recruit_columns

if TYPE_CHECKING:
    import polars as pl

_CARRIED = "_cultus_notices"


def read_broods(
    source: Source,
    *,
    stock: str | Sequence[str] | None = None,
    sheet: str | None = None,
    stock_column: str | Sequence[str] | None = None,
    year_column: str | None = None,
    spawners_column: str | None = None,
    recruits_column: str | None = None,
    smolts_column: str | None = None,
    age_notation: str | None = None,
    unit: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    harvest_column: str | Sequence[str] | None = None,
    run_column: str | None = None,
    return_age: int | None = None,
) -> "pl.DataFrame":
    """Read a brood table as an agency saved it, or rebuild one from a run table.

    The columns used are logged at INFO on the logger "cultus". Each judgement is a
    `CultusWarning`, and a real ambiguity is an `InputError` naming the option that settles it.

    Args:
        source: A CSV, TSV, xlsx, xls, ods, rds, rda or Parquet file, or a polars or pandas frame.
        stock: The stock or stocks to keep. By default, all.
        sheet: The one sheet of a workbook, or object of an R file, to read. By default, all
            that hold a brood table.
        stock_column: The header of the stock names, or several whose cells are joined.
        year_column: The header of the brood years.
        spawners_column: The header of the spawners.
        recruits_column: The header of each brood's total returns.
        smolts_column: The header of the smolts.
        age_notation: "european" (1.3 is age 5), "gilbert-rich" (42 is age 4) or "plain".
        unit: The fish in one unit, such as 1000, for columns whose header gives none.
        decimal: The decimal mark, "." or ",".
        encoding: The encoding of a text file, such as "cp1252".
        missing: The code or codes that stand for no count, such as -1.
        harvest_column: In a run table, as for `read_runs`.
        run_column: In a run table, as for `read_runs`.
        return_age: In a run table, as for `read_runs`.

    Returns:
        One row a stock and brood, in fish: `stock`, `brood_year`, `spawners` and `recruits`, then
        `smolts` and `recruits_age<N>` by total age where the file has them. Recruits are null
        for a brood that has not finished returning. Smolts stay in the file's own rows.
        `jacks`, `hatchery_smolts` and `hatchery_recruits`, where the file has them, are parts of
        the spawners, the smolts and the recruits.
        Where spawners are females, `female_share` is their share of all spawners, if known.

    Examples:
        >>> broods = cultus.read_broods("examples/broods.csv")
        >>> broods.select("stock", "brood_year", "spawners", "recruits").row(0)
        ('Cultus', 1948, 13086.0, 40903.0)
    """
    reading = _Reading(**locals())
    broods = reading.broods() or _rebuilt(reading.years(_whole_runs), reading.notes)
    for brood in broods:
        brood.more = {}  # only `read_counts` keeps these columns
    return _said(tidy.brood_table(broods, reading.notes), reading.notes)


def read_runs(
    source: Source,
    *,
    stock: str | Sequence[str] | None = None,
    sheet: str | None = None,
    stock_column: str | Sequence[str] | None = None,
    year_column: str | None = None,
    spawners_column: str | None = None,
    harvest_column: str | Sequence[str] | None = None,
    run_column: str | None = None,
    age_notation: str | None = None,
    return_age: int | None = None,
    sample_size: float | None = None,
    unit: float | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> "pl.DataFrame":
    """Read a run table: escapement, harvest and ages by calendar year.

    The file gives any two of run, harvest and escapement, and ages as shares, percentages, sample
    counts or fish. Messages, and the options not listed here, are as for `read_broods`.

    Args:
        source: A CSV, TSV, xlsx, xls, ods, rds, rda or Parquet file, or a polars or pandas frame.
        stock: The stock or stocks to keep. By default, all.
        year_column: The header of the calendar years.
        spawners_column: The header of the escapement.
        harvest_column: The header of the harvest, or several that are summed, or that of an
            exploitation rate.
        run_column: The header of each year's whole run.
        return_age: The total age of every fish, for a stock with no ages in the file, such as 2
            for pink salmon.
        sample_size: The effective size of each year's age sample. By default, shares and fish
            stand for 100, and counts of a sample are kept. Counts are never scaled up.

    Returns:
        One row a stock and year, in fish: `stock`, `year`, `escapement`, `escapement_cv`,
        `harvest` and `harvest_cv`; then `age<N>` by total age, as counts of an effective sample;
        then `index_<NAME>` and `index_<NAME>_cv` for each further series that follows escapement.
        What the file does not give is null, as are the ages of a year that was not sampled.

    Examples:
        >>> runs = cultus.read_runs("examples/runs.csv")
        >>> runs.select("year", "escapement", "harvest").row(0)
        (1985, 10505.0, 20357.0)
    """
    reading = _Reading(**locals())
    return _said(tidy.run_table(reading.years(_has_runs), reading.notes), reading.notes)


def read_counts(source: Source, **reader_options: Any) -> "pl.DataFrame":
    """Read a file as `assess` does: as a brood table if it has recruits, or else as a run table.

    Args:
        source: A file or frame, as for `read_broods`.
        **reader_options: Any option of `read_broods` or `read_runs`.

    Returns:
        The table of `read_broods`, which has a `brood_year`, or that of `read_runs`, which has a
        `year`. Escapements alone give a run table with no harvest. Either kind keeps the file's
        `trend_spawners`, and a brood table has `harvest` where the file shows that its catch is
        by calendar year.
    """
    reading = _Reading(source, **reader_options)
    if broods := reading.broods():
        return _said(tidy.brood_table(broods, reading.notes), reading.notes)
    return _said(tidy.run_table(reading.years(_any_counts), reading.notes), reading.notes)


def is_run_table(table: "pl.DataFrame") -> bool:
    """Of the two tidy tables, whether this is the one by calendar year."""
    return {"year", "escapement"} <= set(table.columns)


def broods_from_runs(table: "pl.DataFrame") -> "pl.DataFrame":
    """The brood table of a tidy run table. Without harvest or ages, its recruits are null."""
    notes = Notes()
    return _said(tidy.brood_table(_rebuilt(tidy.years_of(table), notes), notes), notes)


# Refuses the years of a table or lets them pass, given the reason that it was no brood table.
_Check = Callable[[Plan, list[Year], NoTable | None, Notes], None]


class _Reading:
    """The tables of a source. One of the wrong kind is passed over, if another is right."""

    def __init__(self, source: Source, **given: Any) -> None:
        self.options, self.notes = Options.of(**given), Notes()
        sheets = open_sheets(source, self.options.sheet, self.options.encoding, self.notes)
        plans, causes = find_plans(sheets, self.options, self.notes)
        if not plans:
            raise _refusal(causes)
        names = [name for plan in plans for name in plan.names]
        self.wanted = {match_stock(name, names) for name in self.options.stock} or set(names)
        self.plans = [plan for plan in plans if not self.wanted.isdisjoint(plan.names)]
        self.no_broods: dict[int, NoTable] = {}

    def broods(self) -> list[Brood]:
        """Nothing, if no table has recruits by brood."""
        if self.options.names_a_run:
            return []
        broods: list[Brood] = []
        for at, plan in enumerate(self.plans):
            try:
                with sparing_others(plan.table.sheet.reshaped and len(self.plans) > 1):
                    broods += read_rows(plan, self.wanted, self.options, own := Notes())
            except NoTable as error:
                self.no_broods[at] = error
            else:
                self.notes.add(plan.notes, own)
        if broods or self.options.recruits_column is not None:
            self._check_all_read(broods, list(self.no_broods.values()))
        return broods

    def years(self, check: _Check) -> list[Year]:
        years: list[Year] = []
        unread = []
        for at, plan in enumerate(self.plans):
            by_brood: set[Column] = set()
            if at not in self.no_broods:
                by_brood = recruit_columns(plan, self.options)
            try:
                found = read_years(
                    plan, self.wanted, self.options, own := Notes(), by_brood, check is _has_runs
                )
                check(plan, found, self.no_broods.get(at), own)
            except NoTable as error:
                unread.append(error)
            else:
                years += found
                self.notes.add(plan.notes, own)
        self._check_all_read(years, unread)
        return years

    def _check_all_read(self, rows: Sequence[Brood | Year], unread: list[NoTable]) -> None:
        if not rows or (self.options.stock and self.wanted - {row.stock for row in rows}):
            raise _refusal(unread)
        for cause in unread:
            self.notes.warning("tables_left_out", "Tables were left out.", str(cause))


def _refusal(causes: list[NoTable]) -> InputError:
    said = listed(map(str, causes), "\n", 5)
    return InputError(said or "The workbook has no visible sheet with cells in it.")


def _has_harvest(years: list[Year]) -> bool:
    return any(year.counts["harvest"] is not None for year in years)


def _has_runs(plan: Plan, years: list[Year], cause: NoTable | None, notes: Notes) -> None:
    if not _has_harvest(years):
        notes.warning(
            "no_harvest",
            "No harvest or run by calendar year was found. If the file has one, name it with "
            f"{option('harvest_column')} or {option('run_column')}.",
            plan.table.sheet.place,
        )


def _whole_runs(plan: Plan, years: list[Year], cause: NoTable | None, notes: Notes) -> None:
    if can_rebuild(years):
        return
    place = plan.table.sheet.place
    if _has_harvest(years):
        lack = (
            f"{place} reads as a run table, by calendar year, but has no total ages to rebuild "
            "broods from. If all fish return at one age, as pink salmon do at 2, give it with "
            f"{option('return_age')}. Otherwise head its ages age3, age4 and so on."
        )
    elif cause is None or any(year.sample for year in years):
        lack = (
            f"{place} reads as a run table, by calendar year, but has no harvest or run to rebuild "
            f"broods from. Name one with {option('harvest_column')} or {option('run_column')}, or "
            "add a harvest of 0 if there was no fishing."
        )
    else:
        raise cause
    in_doubt = cause and (run_candidates(plan.table) or _has_more(plan, years))
    raise NoTable(f"{lack}\n{cause}" if in_doubt else lack)


def _any_counts(plan: Plan, years: list[Year], cause: NoTable | None, notes: Notes) -> None:
    if cause and not _has_harvest(years) and _has_more(plan, years):
        notes.warning(
            "no_recruits", "The file was read as having no recruits and no harvest.", str(cause)
        )


def _has_more(plan: Plan, years: list[Year]) -> bool:
    """Whether the table has more columns of numbers than were read, any of them the recruits."""
    table = plan.table
    numeric = [c for c in table.columns if c not in (plan.year, *plan.keys) and table.is_numeric(c)]
    return len(numeric) > sum(any(year.counts[name] for year in years) for name in years[0].counts)


def _rebuilt(years: list[Year], notes: Notes) -> list[Brood]:
    return [brood for own in tidy.by_stock(years, notes).values() for brood in rebuild(own, notes)]


def _said(table: "pl.DataFrame", notes: Notes) -> "pl.DataFrame":
    notes.say()
    # A frame has no place for them, and a fit of this very table should still have them.
    vars(table)[_CARRIED] = tuple(notes.notices)
    return table


def notices_of(source: object) -> tuple[Notice, ...]:
    """What was said when a table was read, if it has not been made into another since."""
    return tuple(getattr(source, "__dict__", {}).get(_CARRIED, ()))
