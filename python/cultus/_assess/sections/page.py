"""Puts the sections in order."""

from dataclasses import replace

from cultus._assess.findings import Findings
from cultus._assess.sections import curve, overview, projection
from cultus._assess.sections.answer import answer
from cultus._assess.sections.assumptions import assumptions_section, record
from cultus._assess.sections.goals import goal_section
from cultus._assess.sections.status import status_section
from cultus._assess.sections.together import stock_covariates, together_section
from cultus._assess.sections.words import span
from cultus._assess.work import Work
from cultus._base.notices import Level, Notice
from cultus._document.blocks import (
    Block,
    Cards,
    Document,
    Facts,
    Notices,
    Paragraph,
    Section,
)

_SECTIONS = (
    status_section,
    projection.history_section,
    projection.rates_section,
    stock_covariates,
    goal_section,
    curve.productivity_section,
    curve.curve_section,
    curve.hindcast_section,
)


def assessment_document(work: Work) -> Document:
    stocks, many = work.stocks, len(work.stocks) > 1
    years = [year for found in stocks for year in found.spawners]
    counted = f"Counts of {span(range(min(years), max(years) + 1))}" if years else "No counts"
    about_file = [own for own in work.notices if not own.stock and own.level is Level.note]
    notices = [own for own in work.notices if own not in about_file]
    last = Section("record", "How this was made", [Facts(record(work)), Notices(about_file)])
    return Document(
        f"Assessment of {f'{len(stocks)} stocks' if many else stocks[0].name}",
        counted + f", from {work.source}" * bool(work.source),
        [*(_of_many(work, notices) if many else _of_one(stocks[0], notices)), last],
    )


def _of_one(found: Findings, notices: list[Notice]) -> list[Section]:
    own = answer(found)
    blocks: list[Block] = [Paragraph(own.outlook, "lead"), Cards(own.cards)]
    return [Section("answer", own.headline, blocks, own.kind), *_sections(found, notices)]


def _of_many(work: Work, notices: list[Notice]) -> list[Section]:
    stocks = work.stocks
    links = {found.stock: f"stock-{at}" for at, found in enumerate(stocks, 1)}
    headline, lead = overview.sentences(stocks)
    chapters = [_chapter(found, links[found.stock], notices) for found in stocks]
    return [
        Section("answer", headline, [Paragraph(lead, "lead")], "met"),
        Section("overview", "", overview.overview(stocks, links, notices)),
        *filter(None, [together_section(work)]),
        *[Section("warnings", "Warnings", [Notices(notices, links)])] * bool(notices),
        Section("stocks", "Each stock", chapters),
    ]


def _chapter(found: Findings, link: str, notices: list[Notice]) -> Section:
    own, notices = answer(found), [notice for notice in notices if notice.stock == found.stock]
    parts = [replace(part, id=f"{link}-{part.id}") for part in _sections(found, notices)]
    summary = f"{own.headline} {own.outlook}"
    return Section(link, found.stock, [Cards(own.cards), *parts], own.kind, own.status, summary)


def _sections(found: Findings, notices: list[Notice]) -> list[Section]:
    warnings = Notices([own for own in notices if own.level < Level.note])
    notes = [own for own in notices if own.level is Level.note]
    sections = [*(make(found) for make in _SECTIONS), assumptions_section(found, notes)]
    return [*[Section("warnings", "", [warnings])] * bool(warnings.items), *filter(None, sections)]
