"""What changed since an earlier assessment, for one stock and for many."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from cultus._assess.changes import Change, CountChange, StockChanges, change_tables
from cultus._assess.sections import words as s
from cultus._base.numbers import chance, exact_percent, fish, fish_range, percent, points
from cultus._base.text import listing, spans, spoken
from cultus._document.blocks import Section
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._stocks.advice import rate_in_words, under_rate

_TITLE = "What changed since the earlier assessment"
_MOST_ROWS = 20
_NONE = "\N{EN DASH}"
_BY_AGE = re.compile(r"(recruits_)?age\d+")


def _fish(count: float) -> str:
    return fish(count, 3)


_FIGURES: dict[str, tuple[str, Callable[[Any], str]]] = {
    "year": ("Last year counted", "{:.0f}".format),
    "status": ("Status", str.capitalize),
    "spawners": ("Spawners", _fish),
    "model": ("Model", str),
    "broods": ("Broods fitted", "{:.0f}".format),
    "lower": ("Lower benchmark", _fish),
    "upper": ("Upper benchmark", _fish),
    "s_msy": ("Smsy", _fish),
    "u_msy": ("Umsy", percent),
    "msy": ("MSY", _fish),
    "goal_lower": ("Suggested goal, lower bound", _fish),
    "goal_upper": ("Suggested goal, upper bound", _fish),
    "goal_basis": ("Basis of that goal", lambda own: re.sub(r"yield_(\d+)", r"\1% of MSY", own)),
    "current_goal_yield": ("Current goal's share of MSY", percent),
    "years_below": ("Recent years below the goal", "{:.0f}".format),
    "years_within": ("Recent years within it", "{:.0f}".format),
    "years_above": ("Recent years above it", "{:.0f}".format),
    "highest_rate": ("Highest exploitation rate", exact_percent),
    "p_recovery": ("Chance of recovery", chance),
    "p_collapse": ("Risk of being below the lower benchmark", chance),
    "catch_median": ("Median catch", _fish),
}


def changes_section(stock: str, changes: StockChanges) -> Section:
    data = change_tables({stock: changes})
    header = [Cell("Figure"), number_cell("Before"), number_cell("Now"), number_cell("Change")]
    notes = [
        "Fitted figures come from random draws, so a move of a few percent, or of a point or "
        "two, may be from the draws alone."
    ] * ("model" in changes.on("benchmark"))
    figures = ReportTable(
        "Before and now", header, _figure_rows(changes), notes, data["changes"], f"{stock} changes"
    )
    counts = ReportTable(
        "The counts that changed",
        [Cell("Year"), Cell("Count"), Cell("Change"), number_cell("Before"), number_cell("Now")],
        list(map(_count_row, _main_counts(changes.counts))),
        ["Recruits are by brood year."] * any("recruits" in own.name for own in changes.counts),
        data["count_changes"],
        f"{stock} count changes",
        rest="every change" * (len(_main_counts(changes.counts)) < len(changes.counts)),
    )
    text = [" ".join(part(changes)) for part in (_about_counts, _about_answer, _about_the_rest)]
    tables = [table for table in (figures, counts) if table.rows]
    return s.section("changes", _TITLE, list(filter(None, text)), tables=tables)


def account(stocks: Mapping[str, StockChanges]) -> str:
    """In words alone, for a terminal."""
    if len(stocks) > 1:
        return " ".join(_about_all(list(stocks.items())))
    parts = (_about_counts, _about_answer, _about_the_rest)
    return "\n".join(text for own in stocks.values() for part in parts for text in part(own))


def _count_name(name: str) -> str:
    """All ages have one name, since they mostly change together."""
    if by_age := _BY_AGE.fullmatch(name):
        return "recruits by age" if by_age[1] else "age samples"
    return spoken(name).replace(" cv", " CVs")


def _about_counts(changes: StockChanges) -> Iterator[str]:
    if changes.source:
        yield f"The earlier assessment was of {changes.source}."
    if not changes.counts:
        yield "No count was added, revised or removed."
    for kind in ("added", "revised", "removed"):
        years: dict[str, set[int]] = {}
        for own in changes.counts:
            if own.change == kind:
                years.setdefault(_count_name(own.name), set()).add(own.year)
        names: dict[str, list[str]] = {}
        for name, own_years in years.items():
            names.setdefault(spans(own_years), []).append(name)
        if parts := [f"{listing(own)} for {when}" for when, own in names.items()]:
            yield f"{kind.capitalize()}: {'; '.join(parts)}."
        elif kind == "revised" and changes.counts:
            yield "No earlier count was revised."


def _moved(subject: str, change: Change | None, words: Callable[[Any], str]) -> Iterator[str]:
    if change:
        before, after = ("none" if own is None else words(own) for own in change[2:])
        state = f"is still {after}" if before == after else f"was {before}, and is now {after}"
        yield f"{subject} {state}."


def _goal(advice: Mapping[str, Change]) -> Change | None:
    if "goal_lower" not in advice:
        return None
    ends = zip(advice["goal_lower"][2:], advice["goal_upper"][2:], strict=True)
    before, after = (None if low is None else fish_range(low, high, 3) for low, high in ends)
    return Change("advice", "goal", before, after)


def _about_answer(changes: StockChanges) -> Iterator[str]:
    status, advice = changes.on("status"), changes.on("advice")
    yield from _moved("The status", status.get("status"), str)
    if (then := status.get("earlier_year_status")) and then.before != then.after:
        yield (
            f"By today's counts and benchmarks, the status of {status['year'].before} is "
            f"{then.after}, so the earlier verdict has itself changed."
        )
    fitted = changes.on("benchmark")
    for side in ("lower", "upper"):
        yield from _moved(f"The {side} benchmark", fitted.get(side), _fish)
    yield from _moved("Smsy", fitted.get("s_msy"), _fish)
    yield from _moved("The suggested goal", _goal(advice), str)
    yield from _moved("The highest exploitation rate", advice.get("highest_rate"), rate_in_words)


def _about_the_rest(changes: StockChanges) -> Iterator[str]:
    renamed = changes.on("stock").get("name")
    if renamed and not changes.source.startswith(renamed.before):
        yield f"The stock was then named {renamed.before}."
    if options := changes.on("option").values():
        parts = (
            f"{own.name} was {own.before or 'not set'}, and is {own.after or 'not set'}"
            for own in options
        )
        yield f"The two were not made alike, which can move the figures too: {'. '.join(parts)}."
    for own in changes.on("notice").values():
        state = "is new" if own.after else "has gone"
        yield f"A serious warning {state}: {own.after or own.before}"


def _figure_rows(changes: StockChanges) -> list[Row]:
    rows, projection = [], changes.on("projection")
    for own in changes.others:
        if own.topic in ("option", "notice") or own.name not in _FIGURES:
            continue
        if own is projection.get("year") or (own.name == "model" and own.before == own.after):
            continue
        (name, words), years = _FIGURES[own.name], ("", "")
        detail = ""
        if own.topic == "projection":
            detail = under_rate(projection["rate"].after)
            years = (f"by {projection['year'].before}", f"by {projection['year'].after}")
        elif own.name == "spawners":
            detail = "as the status takes them" if "status" in changes.on("status") else "that year"
        cells = [
            number_cell(_NONE if value is None else words(value), year)
            for value, year in zip(own[2:], years, strict=True)
        ]
        rows.append(Row([Cell(name, detail), *cells, number_cell(_difference(own, words))]))
    return rows


def _difference(own: Change, words: Callable[[Any], str]) -> str:
    if None in own[2:] or isinstance(own.after, str) or words(own.before) == words(own.after):
        return ""
    gap = own.after - own.before
    sign = "+" if gap > 0 else "\N{MINUS SIGN}"
    if words is _fish:
        return sign + percent(abs(gap) / own.before, 0) if own.before else ""
    if words in (percent, exact_percent, chance):
        return sign + points(abs(round(own.after, 2) - round(own.before, 2)) or abs(gap), 0)
    return sign + words(abs(gap))


def _main_counts(counts: list[CountChange]) -> list[CountChange]:
    """Totals before ages, and revisions before additions, where there is not room for all."""
    totals = [own for own in counts if not _BY_AGE.fullmatch(own.name)]
    told = {own.year for own in totals}
    kept = totals + [own for own in counts if own.year not in told and own.change != "added"]
    kept.sort(key=lambda own: (own.change == "added", -own.year))
    return sorted(kept[:_MOST_ROWS], key=lambda own: own.year)


def _count_row(own: CountChange) -> Row:
    def count(value: float | None) -> Cell:
        if value is None:
            return number_cell(_NONE)
        return number_cell(f"{value:,.0f}" if abs(value) >= 100 else f"{value:.4g}")

    name = re.sub(r"age(\d+)", r"at age \1", spoken(own.name)).replace(" cv", " CV")
    name = "Sample " * name.startswith("at age") + name
    words = (str(own.year), name[0].upper() + name[1:], own.change.capitalize())
    return Row([*map(Cell, words), count(own.before), count(own.after)])


def overview_section(stocks: Mapping[str, StockChanges], links: Mapping[str, str]) -> Section:
    shown = {"status": "status", "s_msy": "benchmark"}
    shown |= dict.fromkeys(("goal_lower", "goal_upper", "highest_rate"), "advice")
    header = [Cell("Stock"), number_cell("Years added"), number_cell("Years revised")]
    header += [number_cell(_FIGURES[name][0]) for name in shown]
    rows = []
    for stock, own in stocks.items():
        cells = [Cell(stock, link=links[stock])]
        for kinds in (("added",), ("revised", "removed")):
            count = len({change.year for change in own.counts if change.change in kinds})
            cells.append(number_cell(str(count), order=count))
        rows.append(Row([*cells, *(_now_and_then(own.on(t).get(n)) for n, t in shown.items())]))
    notes = [
        "A year is counted if any of its counts was added, or was revised or removed. Each "
        "stock's own part has the details."
    ]
    data = change_tables(dict(stocks))["changes"]
    table = ReportTable("Now, and before", header, rows, notes, data, "changes", True)
    text = " ".join(_about_all(list(stocks.items())))
    return Section("changes", _TITLE, [text, table.without_constant([_NONE], silently=True)])


def _now_and_then(change: Change | None) -> Cell:
    if not change:
        return number_cell(_NONE)
    words = _FIGURES[change.name][1]
    before, after = ("none" if own is None else words(own) for own in change[2:])
    order = None if isinstance(change.after, str) else change.after
    return number_cell(after, f"was {before}" * (before != after), order)


def _about_all(stocks: Sequence[tuple[str, StockChanges]]) -> Iterator[str]:
    changed = sum(bool(own.counts) for _, own in stocks)
    yield f"Of the {len(stocks)} compared, the counts changed for {changed or 'none'}."
    for topic, name, subject in (
        ("status", "status", "The status"),
        ("advice", "highest_rate", "The highest rate"),
    ):
        pairs = [(stock, change) for stock, own in stocks if (change := own.on(topic).get(name))]
        if pairs:
            moved = [stock for stock, change in pairs if change.before != change.after]
            yield f"{subject} changed for {listing(moved or ['none'])}."
    if options := sorted({name for _, own in stocks for name in own.on("option")}):
        yield f"The two were not made alike: they differ in {listing(options)}."
