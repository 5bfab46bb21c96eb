"""Puts the sections in order."""

from dataclasses import replace

import polars as pl

from cultus._base.arrays import Floats
from cultus._base.notices import Level, Notice
from cultus._base.numbers import fish, fish_range
from cultus._document.blocks import Block, Card, Cards, Document, Facts, Notices, Paragraph, Section
from cultus._engine import VERSION
from cultus._fit.returns import WINDOW
from cultus._forecast.sections import overview, record, run, season
from cultus._forecast.stock import StockForecast, levels_of
from cultus._forecast.work import Work

_METHOD = (
    f"One model of the last {WINDOW} years' returns by age weighs siblings, spawners, recent "
    "productivity and the four-year cycle by the stock's own record. It knows nothing of the "
    "ocean, or of any event that has yet to show in the counts."
)


def forecast_document(work: Work) -> Document:
    many = len(work.stocks) > 1
    about_file = [own for own in work.notices if not own.stock and own.level is Level.note]
    notices = [own for own in work.notices if own not in about_file]
    first = next(own.run for own in work.stocks if own.run)
    facts = [
        ("Method", _METHOD),
        ("File", work.source),
        ("Reading", " ".join(work.reading)),
        ("Draws", f"{first.count:,} of each run, with seed {first.seed}"),
        ("Version", f"Cultus {VERSION}"),
    ]
    made = [Facts([(name, text) for name, text in facts if text]), Notices(about_file)]
    sections = _of_many(work, notices) if many else _of_one(work, notices)
    return Document(
        f"Forecast of {f'{len(work.stocks)} stocks' if many else first.stock} for {work.year}",
        f"From the counts before {work.year}" + f", in {work.source}" * bool(work.source),
        [*sections, Section("record", "How this was made", made)],  # type: ignore[arg-type]
    )


def _headline(what: str, draws: Floats) -> str:
    levels = levels_of(draws)
    return (
        f"{what} is forecast at {fish(levels['median'])} fish, with an 80% chance of "
        f"{fish_range(levels['p10'], levels['p90'])}."
    )


def _cards(work: Work, found: StockForecast) -> Cards:
    assert found.run
    levels = levels_of(found.run.draws)
    half = fish_range(levels["p25"], levels["p75"])
    return Cards(
        [
            Card("Median run", fish(levels["median"]), "The run is as likely to be above as below"),
            Card("50% interval", half, "One run in four falls below it", "range"),
            *season.cards(work.seasons[found.stock]),
        ]
    )


def _of_one(work: Work, notices: list[Notice]) -> list[Section]:
    (found,) = work.stocks
    assert found.run
    lead = f"{run.what_moved_it(found.run)} {season.outlook(found, work.seasons[found.stock])}"
    blocks: list[Block] = [Paragraph(lead, "lead"), _cards(work, found)]
    headline = _headline(f"The run of {work.year}", found.run.draws)
    return [Section("answer", headline, blocks, "met"), *_sections(work, found, notices)]


def _of_many(work: Work, notices: list[Notice]) -> list[Section]:
    links = {found.stock: f"stock-{at}" for at, found in enumerate(work.stocks, 1)}
    total, every = work.totals[-1], pl.concat(work.records.values())
    who = f"{len(total.stocks)} stocks together" if len(total.stocks) > 1 else total.stocks[0]
    chances = [own.chance_of(own.lower) for own in work.seasons.values() if own.lower]
    lead = f"That lacks the {len(total.lacking)} with no forecast. " * bool(total.lacking)
    if short := sum(own < 0.5 for own in chances if own is not None):
        lead += (
            f"Even with no fishing, {short} of the {len(chances)} that have a lower benchmark for "
            "this year will probably fall short of it."
        )
    elif chances:
        lead += "With no fishing, no stock is more likely than not to miss its lower benchmark."
    headline = _headline(f"The {work.year} run of {who}", total.draws)
    scores: list[Block] = [
        f"Over all these stocks, past 80% intervals held {record.held_in_words(every)} runs.",
        record.scores_table(every, work.published),
    ]
    side_by_side = [overview.totals_table(work), overview.stocks_table(work, links)]
    warnings = [own for own in notices if own.level < Level.note]
    return [
        Section("answer", headline, [Paragraph(lead, "lead")], "met"),
        Section("overview", "", side_by_side),
        *[Section("warnings", "Warnings", [Notices(warnings, links)])] * bool(warnings),
        *[Section("scores", "The record", scores)] * bool(len(every)),
        Section(
            "stocks", "Each stock", [_chapter(work, own, links, notices) for own in work.stocks]
        ),
    ]


def _chapter(
    work: Work, found: StockForecast, links: dict[str, str], notices: list[Notice]
) -> Section:
    link, own = links[found.stock], [notice for notice in notices if notice.stock == found.stock]
    if not found.run:
        return Section(link, found.stock, [Notices(own)], "zone-none", "none", found.why_not)
    parts = [replace(part, id=f"{link}-{part.id}") for part in _sections(work, found, own)]
    summary = f"{_headline('The run', found.run.draws)} {run.what_moved_it(found.run)}"
    blocks: list[Block] = [_cards(work, found), *parts]
    return Section(link, found.stock, blocks, "zone-none", fish(found.run.median), summary)


def _sections(work: Work, found: StockForecast, notices: list[Notice]) -> list[Section]:
    assert found.run
    notes = [own for own in notices if own.level is Level.note]
    past = record.record_section(found.run, work.records[found.stock], work.published)
    return [
        Section("warnings", "", [Notices([own for own in notices if own not in notes])]),
        run.ages_section(found, found.run),
        run.evidence_section(work, found, found.run),
        season.season_section(work, found),
        replace(past, kind="part-history"),
        *[Section("notes", "Notes", [Notices(notes)])] * bool(notes),
    ]
