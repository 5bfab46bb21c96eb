"""The tables of one source, each read as the kind that it is, with advice if that fails."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from cultus._base.errors import InputError
from cultus._base.text import listed, option
from cultus._tables import saved_options
from cultus._tables.age_sums import with_recruits_by_age
from cultus._tables.beside import note_beside, require_covariates
from cultus._tables.cells import Sheet
from cultus._tables.layout import Column
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.origins import warn_of_unused, with_origins
from cultus._tables.own_table import is_own, read_own
from cultus._tables.plans import Plan, find_plans
from cultus._tables.rebuild import can_rebuild
from cultus._tables.refusals import Given, NoTable, Refusal, advice, spelt, tries_of, working
from cultus._tables.repeats import with_repeat_share
from cultus._tables.run_columns import run_candidates
from cultus._tables.runs import Year, read_years
from cultus._tables.sources import Source, open_sheets
from cultus._tables.stocks import Brood, match_stock, read_rows, recruit_columns
from cultus._tables.sums import with_one_series, with_wholes
from cultus._tables.tidy import by_stock, without_repeats

T = TypeVar("T")
Row = TypeVar("Row", Brood, Year)
# Refuses the years of a table or lets them pass, given the reason that it was no brood table.
Check = Callable[[Plan, list[Year], NoTable | None, Notes], None]
_UNFISHED = {"assumed_harvest_rate": 0}


def read_as(view: Callable[["Reading"], T], source: Source, given: Given) -> tuple[T, Notes]:
    """What `view` makes of the source. A refusal gains the options that were found to read it."""
    notes = Notes()
    given = saved_options.with_saved(source, given, notes)
    options = Options.of(**given)
    sheets = open_sheets(
        source, options.sheet, options.encoding, notes, separator=options.separator
    )

    def attempt(more: Given, own: Callable[[Reading], object] = view) -> None:
        kept = [sheet for sheet in sheets if sheet.tab == more.get("sheet", sheet.tab)]
        own(Reading(kept, Options.of(**given | more), Notes()))

    try:
        return view(Reading(sheets, options, notes)), notes
    except InputError as error:
        cells = sum(len(row) for sheet in sheets for row in sheet.rows)
        lines = [str(error)]
        if found := working(error, attempt, cells):
            lines.append(advice(found))
        if isinstance(error, NoTable) and view is not Reading.anything:
            as_it_is = Refusal("", [{}])
            if {} in working(as_it_is, lambda more: attempt(more, Reading.anything), cells):
                lines.append("cultus.read and `cultus read` give what the file has, as it is.")
            elif not found:
                lines.append("If it is another kind of table, try cultus.read or `cultus read`.")
        if len(lines) == 1 and tries_of(error):
            lines.append(
                "None of the options that were tried reads it, so the file must be edited."
            )
        raise InputError("\n".join(lines)) from None


class Reading:
    """A table of the wrong kind, or one that cannot be read, is passed over if another is right."""

    def __init__(self, sheets: list[Sheet], options: Options, notes: Notes) -> None:
        self.options, self.notes = options, notes
        plans, causes = find_plans(sheets, options, notes)
        if not plans:
            raise _refusal(causes)
        require_covariates([plan.given for plan in plans], options)
        names = [name for plan in plans for name in plan.names]
        self.wanted = {match_stock(name, names) for name in options.stock} or set(names)
        self.faults: list[InputError] = []
        self.plans: list[Plan] = []
        self.several = len(plans) > 1
        for plan in (plan for plan in plans if not self.wanted.isdisjoint(plan.names)):
            try:
                self.plans.append(plan if is_own(plan, options) else _completed(plan, options))
            except InputError as error:
                self.faults.append(error)
        self.no_broods: dict[int, NoTable] = {}

    def broods(self) -> list[Brood]:
        """Nothing, if no table has recruits by brood."""
        broods = self._broods()
        if broods or self.options.recruits_column is not None or not self.plans:
            self._check_all_read(broods, list(self.no_broods.values()))
        return broods

    def years(self, check: Check) -> list[Year]:
        years, unread = self._years(check, range(len(self.plans)))
        self._check_all_read(years, unread)
        return years

    def anything(self) -> tuple[list[Brood], list[Year]]:
        """A stock that has a table of each kind is read by brood."""
        broods = self._broods()
        if self.options.recruits_column is not None:
            self._check_all_read(broods, list(self.no_broods.values()))
            return broods, []
        rest = range(len(self.plans)) if self.options.names_a_run else list(self.no_broods)
        done = {brood.stock for brood in broods}
        unread = [self.no_broods[at] for at in rest if done.issuperset(self.plans[at].names)]
        self.wanted, wanted = self.wanted - done, self.wanted
        rest = [at for at in rest if not self.wanted.isdisjoint(self.plans[at].names)]
        years, more = self._years(any_counts, rest)
        self.wanted = wanted
        self._check_all_read([*broods, *years], unread + more)
        return broods, years

    def _broods(self) -> list[Brood]:
        broods: list[Brood] = []
        for at, plan in enumerate([] if self.options.names_a_run else self.plans):
            notes = Notes()
            try:
                if is_own(plan, self.options):
                    found, years = read_own(plan, self.wanted, self.options, notes)
                    if years:
                        self.no_broods[at] = NoTable(f"{plan.table.sheet.place} has run tables.")
                else:
                    found = read_rows(plan, self.wanted, self.options, notes)
                broods += self._kept(plan, found, notes)
            except NoTable as error:
                self.no_broods[at] = error
            except InputError as error:
                self.faults.append(error)
                self.plans[at] = replace(plan, names=[])
        return broods

    def _years(self, check: Check, places: Sequence[int]) -> tuple[list[Year], list[NoTable]]:
        years, unread = list[Year](), []
        for at, plan in ((at, self.plans[at]) for at in places if self.plans[at].names):
            notes, cause = Notes(), self.no_broods.get(at)
            try:
                if is_own(plan, self.options):
                    found = read_own(
                        plan, self.wanted, self.options, notes, as_runs=check is has_runs
                    )[1]
                    cause = None
                else:
                    by_brood: set[Column] = set() if cause else recruit_columns(plan, self.options)
                    found = read_years(
                        plan, self.wanted, self.options, notes, by_brood,
                        as_runs=check is has_runs, needs_spawners=check is not any_counts,
                    )  # fmt: skip
                check(plan, found, cause, notes)
                years += self._kept(plan, found, notes)
            except NoTable as error:
                unread.append(error)
            except InputError as error:
                self.faults.append(error)
        return years, unread

    def _kept(self, plan: Plan, rows: list[Row], notes: Notes) -> list[Row]:
        if not rows:
            return rows
        place = plan.table.sheet.place
        if self.several and 4 * len(notes.spoilt) > len(rows):
            raise InputError(f"{place} has words or faults in many of its rows, as notes do.")
        rows = without_repeats(rows, plan, notes)
        notes.unused(unused := _unused(plan, notes), place)
        warn_of_unused(plan.table, unused, notes)
        self.notes.add(plan.notes, notes)
        note_beside(plan.given, plan.table, plan.names, self.options, self.notes)
        return rows

    def _check_all_read(self, rows: Sequence[Brood | Year], unread: list[NoTable]) -> None:
        if not rows or (self.options.stock and self.wanted - {row.stock for row in rows}):
            raise self.faults[0] if self.faults else _refusal(unread)
        for kind in (Brood, Year):
            own: list[Any] = [row for row in rows if isinstance(row, kind)]
            by_stock(
                own, Notes(), [plan.table.sheet.tab for plan in self.plans if plan.table.sheet.tab]
            )
        for fault in self.faults:
            self.notes.warning("tables_unread", "Tables could not be read.", str(fault))
        for cause in unread:
            self.notes.warning("tables_left_out", "Tables were left out.", str(cause))


def _completed(plan: Plan, options: Options) -> Plan:
    """With the columns that the file gives only in pieces."""
    for step in (
        with_repeat_share,
        with_wholes,
        with_one_series,
        with_origins,
        with_recruits_by_age,
    ):
        plan = step(plan, options, plan.notes)
    return plan


def _unused(plan: Plan, notes: Notes) -> list[Column]:
    table, used = plan.table, {*notes.used, plan.year.index, *(key.index for key in plan.keys)}
    return [
        column
        for column in table.columns
        if column.label
        and column.index not in used
        and table.has_figures(column)
        and table.cells(column) != table.cells(plan.year)
    ]


def _refusal(causes: list[NoTable]) -> NoTable:
    said = (
        listed(map(str, causes), "\n", 5) or "The workbook has no visible sheet with cells in it."
    )
    return NoTable(said, [given for cause in causes for given in cause.tries])


def _has_harvest(years: list[Year]) -> bool:
    return any(year.counts["harvest"] is not None for year in years)


def has_runs(plan: Plan, years: list[Year], cause: NoTable | None, notes: Notes) -> None:
    if not _has_harvest(years):
        notes.warning(
            "no_harvest",
            "No harvest or run by calendar year was found. If the file has one, name it with "
            f"{option('harvest_column')} or {option('run_column')}.",
            plan.table.sheet.place,
        )


def whole_runs(plan: Plan, years: list[Year], cause: NoTable | None, notes: Notes) -> None:
    if can_rebuild(years):
        return
    place, tries = plan.table.sheet.place, list[Given]()
    if _has_harvest(years):
        lack = (
            f"{place} reads as a run table, by calendar year, but has no total ages to rebuild "
            "broods from. If all fish return at one age, as pink salmon do at 2, give it with "
            f"{option('return_age')}. Otherwise head its ages age3, age4 and so on."
        )
        tries = [{"return_age": 2}]
    elif cause is None or any(year.sample for year in years):
        lack = f"{place} reads as a run table, by calendar year. {_NO_HARVEST}"
        tries = [_UNFISHED]
    else:
        raise cause
    if cause and (run_candidates(plan.table) or _unused(plan, notes) or years[0].sample):
        raise NoTable(f"{lack}\n{cause}", [*cause.tries, *tries])
    raise NoTable(lack, tries)


_NO_HARVEST = (
    "It has no harvest or run to rebuild broods from. If there was no fishing, say so with "
    f"{spelt(_UNFISHED)}, or name a column with {option('harvest_column')} or "
    f"{option('run_column')}."
)


def any_counts(plan: Plan, years: list[Year], cause: NoTable | None, notes: Notes) -> None:
    if _has_harvest(years):
        return
    unused = _unused(plan, notes)
    if any(year.sample for year in years):
        notes.warning("no_harvest", f"The table has ages. {_NO_HARVEST}", plan.table.sheet.place)
    elif cause and any(c.words & {"recruits", "return", "r", "age"} for c in unused):
        text = (
            "The file was read as having no recruits and no harvest. If a column is each year's "
            f"run, name it with {option('run_column')}."
        )
        notes.warning("no_recruits", text, str(cause))
