"""`read`, and its views by brood and by calendar year: from a source to one tidy table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from cultus._base.errors import InputError
from cultus._base.notices import Notice
from cultus._base.text import listing, option
from cultus._tables import saved_options, tidy
from cultus._tables.beside import with_beside
from cultus._tables.columns import TREND, WILD
from cultus._tables.notes import Notes
from cultus._tables.own_table import one_table
from cultus._tables.reading import Reading, any_counts, has_runs, read_as, whole_runs
from cultus._tables.rebuild import can_rebuild, rebuild
from cultus._tables.runs import Year
from cultus._tables.sources import Source
from cultus._tables.stocks import Brood

if TYPE_CHECKING:
    import polars as pl

_CARRIED = "_cultus_notices"
# The columns that only `read` gives.
_NO_OPTIONS = ("source", "more", "view")
_NOT_IN_VIEWS = ("run", "cv_spawners", "cv_harvest")


def read(
    source: Source,
    *,
    stock: str | Sequence[str] | None = None,
    save_options: bool = False,
    **options: Any,
) -> "pl.DataFrame":
    """Read any file of counts, as an agency saved it, into one table that every command takes.

    It may hold spawners alone, runs with or without ages, broods or smolts. What was found, and
    what can be done with it, is logged at INFO on the logger "cultus". Each judgement is a
    `CultusWarning`. An unclear file is an `InputError`, which gives the options that read it.

    Args:
        source: A CSV, TSV, xlsx, xls, ods, rds, rda or Parquet file, or a polars or pandas frame.
        stock: The stock or stocks to keep. By default, all.
        save_options: Keeps the options in `FILE.cultus.toml`, beside the file. Every command that
            reads the file then uses them.
        **options: Those of `read_broods` and `read_runs`, and these:
            `wild_column` and `hatchery_column` name the spawners of one origin, in fish or as a
            share. `ignore_column` names columns to set aside. `counts_are` is "spawners", "run" or
            "smolts", for columns that are headed only by a stock. `season_year` is "start" or
            "end". `repeat_spawners` is "excluded" from the recruits, or "included".
            `assumed_harvest_rate` stands for a harvest that the file lacks. `separator` is that of
            a text file. `options_file` is a file of saved options under another name.

    Returns:
        A row for each stock and year, in fish: `stock`, `year` (of spawning), `spawners`,
        `recruits` (of that brood), `run` (of that year), `wild_spawners`, `cv_spawners`,
        `cv_harvest` and `excluded`. What is not known is null. Harvest, smolts, jacks, ages and
        indices follow where the file has them, and `species` and `region` where its stocks
        differ in those.

    Examples:
        >>> table = cultus.read("examples/runs.csv")
        >>> table.select("year", "spawners", "run").row(0)
        (1985, 10505.0, 30862.0)
    """
    if not isinstance(save_options, bool):
        raise InputError(f"save_options: {save_options!r} must be True or False.")
    (broods, years), notes = read_as(Reading.anything, source, options | {"stock": stock})
    aged = [own for own in tidy.by_stock(years, notes).values() if can_rebuild(own)]
    rebuilt = [brood for own in aged for brood in rebuild(own, notes)]
    table = one_table(
        tidy.brood_table(broods, notes) if broods else None,
        tidy.run_table(years, notes) if years else None,
        tidy.brood_table(rebuilt, notes) if rebuilt else None,
    )
    notes.fact(*_what_was_found(table))
    if save_options:
        path = saved_options.save(source, saved_options.with_saved(source, options, Notes()))
        notes.fact("Saved the options, which every command will use for this file.", path.name)
    return _said(table, notes, as_notice=True)


def _what_was_found(table: "pl.DataFrame") -> tuple[str, str]:
    kinds = {"spawners": "spawners", WILD: "wild spawners", "recruits": "recruits", "run": "runs"}
    kinds |= {"smolts": "smolts", "jacks": "jacks"}
    known = [name for name in table.columns if table[name].null_count() < len(table)]
    found = [words for name, words in kinds.items() if name in known]
    found += ["ages"] * any(name.startswith(("age", "recruits_age")) for name in known)
    if "spawners" not in known:
        use = f"A status or a fit needs spawners too: {option('spawners_column')} names them."
    elif "recruits" not in known:
        use = "`status` and `assess` can give a status and a goal from past spawners. A fit needs "
        use += "recruits, or harvest and ages."
    elif "ages" not in found:
        use = "`status`, `fit` and `assess` can use it. A projection needs the ages of return too."
    else:
        use = "`status`, `fit`, `assess`, `forecast` and `plan` can all use it."
    stocks = table["stock"].n_unique()
    years = table["year"].to_list()
    about = f"{stocks:,} stock{'s' * (stocks > 1)}, {min(years)}-{max(years)}"
    return f"Found {listing(found or ['no counts'])}. {use}", about


def read_broods(
    source: Source,
    *,
    stock: str | Sequence[str] | None = None,
    sheet: str | None = None,
    stock_column: str | Sequence[str] | None = None,
    year_column: str | None = None,
    spawners_column: str | Sequence[str] | None = None,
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
    **more: Any,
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
        spawners_column: The header of the spawners, or several that are summed.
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
        **more: Any other option of `read`.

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

    def view(reading: Reading) -> list[Brood]:
        return reading.broods() or _rebuilt(reading.years(whole_runs), reading.notes)

    given = {name: value for name, value in locals().items() if name not in _NO_OPTIONS}
    broods, notes = read_as(view, source, given | more)
    return _said(tidy.brood_table(broods, notes, (*_NOT_IN_VIEWS, "harvest", TREND)), notes)


def read_runs(
    source: Source,
    *,
    stock: str | Sequence[str] | None = None,
    sheet: str | None = None,
    stock_column: str | Sequence[str] | None = None,
    year_column: str | None = None,
    spawners_column: str | Sequence[str] | None = None,
    harvest_column: str | Sequence[str] | None = None,
    run_column: str | None = None,
    age_notation: str | None = None,
    return_age: int | None = None,
    sample_size: float | None = None,
    unit: float | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **more: Any,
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
        **more: Any other option of `read`.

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
    given = {name: value for name, value in locals().items() if name not in _NO_OPTIONS}
    years, notes = read_as(lambda reading: reading.years(has_runs), source, given | more)
    return _said(tidy.run_table(years, notes, (*_NOT_IN_VIEWS, "smolts")), notes)


def read_counts(source: Source, **reader_options: Any) -> "pl.DataFrame":
    """Read a file as a brood table if it has recruits, or else as a run table.

    Args:
        source: A file or frame, as for `read_broods`.
        **reader_options: Any option of `read_broods` or `read_runs`.

    Returns:
        The table of `read_broods`, which has a `brood_year`, or that of `read_runs`, which has a
        `year`. Escapements alone give a run table with no harvest. Either kind keeps the file's
        `trend_spawners`, and a brood table has `harvest` where the file shows that its catch is
        by calendar year.
    """

    def view(reading: Reading) -> tuple[list[Brood], list[Year]]:
        broods = reading.broods()
        return broods, [] if broods else reading.years(any_counts)

    return _by_kind(*read_as(view, source, reader_options))[0]


def read_by_kind(source: Source, **options: Any) -> list["pl.DataFrame"]:
    """What `read` finds, as a brood table, a run table, or one of each."""
    found, notes = read_as(Reading.anything, source, options)
    return [with_beside(table, notes, whole=True) for table in _by_kind(found, notes)]


def _by_kind(found: tuple[list[Brood], list[Year]], notes: Notes) -> list["pl.DataFrame"]:
    broods, years = found
    tables = [tidy.brood_table(broods, notes, _NOT_IN_VIEWS)] if broods else []
    tables += [tidy.run_table(years, notes, _NOT_IN_VIEWS)] if years else []
    return [_said(tables[0], notes), *tables[1:]]


def is_run_table(table: "pl.DataFrame") -> bool:
    """Of the two tidy tables, whether this is the one by calendar year."""
    return {"year", "escapement"} <= set(table.columns)


def broods_from_runs(table: "pl.DataFrame") -> "pl.DataFrame":
    """The brood table of a tidy run table. Without harvest or ages, its recruits are null."""
    notes = Notes()
    return _said(tidy.brood_table(_rebuilt(tidy.years_of(table), notes), notes), notes)


def _rebuilt(years: list[Year], notes: Notes) -> list[Brood]:
    return [brood for own in tidy.by_stock(years, notes).values() for brood in rebuild(own, notes)]


def _said(table: "pl.DataFrame", notes: Notes, *, as_notice: bool = False) -> "pl.DataFrame":
    table = with_beside(table, notes)
    notes.list_unused(as_notice=as_notice)
    notes.say()
    # A frame has no place for them, and a fit of this very table should still have them.
    vars(table)[_CARRIED] = tuple(notes.notices)
    return table


def notices_of(source: object) -> tuple[Notice, ...]:
    """What was said when a table was read, if it has not been made into another since."""
    return tuple(getattr(source, "__dict__", {}).get(_CARRIED, ()))
