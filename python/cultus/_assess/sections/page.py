"""Puts the sections in order."""

from dataclasses import replace

from cultus._assess.changes import StockChanges
from cultus._assess.findings import Findings
from cultus._assess.sections import changes, curve, overview, projection, review
from cultus._assess.sections.answer import StockAnswer, answer
from cultus._assess.sections.assumptions import assumptions_section, record
from cultus._assess.sections.escapements import escapement_section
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

_Since = dict[str, StockChanges]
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
_REVIEW_SECTIONS = (
    escapement_section,
    goal_section,
    curve.curve_section,
    review.yield_section,
    stock_covariates,
    curve.productivity_section,
    curve.hindcast_section,
)


def assessment_document(work: Work) -> Document:
    stocks, many = work.stocks, len(work.stocks) > 1
    years = [year for found in stocks for year in found.spawners]
    counted = f"Counts of {span(range(min(years), max(years) + 1))}" if years else "No counts"
    about_file = [own for own in work.notices if not own.stock and own.level is Level.note]
    notices = [own for own in work.notices if own not in about_file]
    last = Section("record", "How this was made", [Facts(record(work)), Notices(about_file)])
    kind = "Escapement goal review" if stocks[0].settings.is_review else "Assessment"
    since = work.changes or {}
    sections = _of_many(work, notices, since) if many else _of_one(stocks[0], notices, since)
    return Document(
        f"{kind} of {f'{len(stocks)} stocks' if many else stocks[0].name}",
        counted + f", from {work.source}" * bool(work.source),
        [*sections, last],
    )


def _answer(found: Findings) -> StockAnswer:
    return review.answer(found) if found.settings.is_review else answer(found)


def _of_one(found: Findings, notices: list[Notice], since: _Since) -> list[Section]:
    own = _answer(found)
    blocks: list[Block] = [Paragraph(own.outlook, "lead"), Cards(own.cards)]
    return [Section("answer", own.headline, blocks, own.kind), *_sections(found, notices, since)]


def _of_many(work: Work, notices: list[Notice], since: _Since) -> list[Section]:
    stocks = work.stocks
    links = {found.stock: f"stock-{at}" for at, found in enumerate(stocks, 1)}
    of_all = review if stocks[0].settings.is_review else overview
    headline, lead = of_all.sentences(stocks)
    chapters = [_chapter(found, links[found.stock], notices, since) for found in stocks]
    return [
        Section("answer", headline, [Paragraph(lead, "lead")], "met"),
        Section("overview", "", of_all.overview(stocks, links, notices)),
        *([changes.overview_section(since, links)] if since else []),
        *filter(None, [together_section(work)]),
        *[Section("warnings", "Warnings", [Notices(notices, links)])] * bool(notices),
        Section("stocks", "Each stock", chapters),
    ]


def _chapter(found: Findings, link: str, notices: list[Notice], since: _Since) -> Section:
    own, notices = _answer(found), [notice for notice in notices if notice.stock == found.stock]
    parts = [replace(part, id=f"{link}-{part.id}") for part in _sections(found, notices, since)]
    summary = f"{own.headline} {own.outlook}"
    return Section(link, found.stock, [Cards(own.cards), *parts], own.kind, own.status, summary)


def _sections(found: Findings, notices: list[Notice], since: _Since) -> list[Section]:
    warnings = Notices([own for own in notices if own.level < Level.note])
    notes = [own for own in notices if own.level is Level.note]
    makers = _REVIEW_SECTIONS if found.settings.is_review else _SECTIONS
    sections = [*(make(found) for make in makers), assumptions_section(found, notes)]
    if found.stock in since:
        sections.insert(0, changes.changes_section(found.stock, since[found.stock]))
    return [*[Section("warnings", "", [warnings])] * bool(warnings.items), *filter(None, sections)]
