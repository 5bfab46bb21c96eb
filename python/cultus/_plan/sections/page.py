"""Puts the sections in order."""

from cultus._base.notices import Level
from cultus._base.text import span
from cultus._document.blocks import Document, Facts, Notices, Section
from cultus._engine import VERSION
from cultus._plan.sections.answer import answer_section
from cultus._plan.sections.assumptions import assess_section, assumptions_section
from cultus._plan.sections.fishery import fishery_section, information_section
from cultus._plan.sections.mixes import mixes_section
from cultus._plan.sections.needed import needed_section
from cultus._plan.sections.paths import hatchery_section, history_section
from cultus._plan.what_if import what_if_section
from cultus._plan.work import Work


def plan_document(work: Work) -> Document:
    stock = work.projector.stock
    others = {own.stock: "fishery" for own in work.companions}
    own = [notice for notice in work.notices if notice.stock in ("", stock.name)]
    theirs = [notice for notice in work.notices if notice not in own]
    fishery = fishery_section(work)
    links = dict.fromkeys([*others, *(notice.stock for notice in theirs)], "fishery")
    sections = [
        answer_section(work),
        Section("warnings", "", [Notices([each for each in own if each.level < Level.note])]),
        history_section(work),
        needed_section(work),
        mixes_section(work),
        what_if_section(work.sweep, work.what_if),
        hatchery_section(work),
        Section(fishery.id, fishery.title, [*fishery.blocks, Notices(theirs, links)]),
        information_section(work),
        assess_section(work),
        assumptions_section(work, own),
        Section("record", "How this was made", [Facts(_record(work))]),
    ]
    years = stock.assessed.spawners
    subtitle = f"Counts of {span(range(min(years), max(years) + 1))}"
    subtitle += f", from {work.source}" * bool(work.source)
    return Document(f"Recovery plan for {stock.name}", subtitle, list(filter(None, sections)))


def _record(work: Work) -> list[tuple[str, str]]:
    trials = f"{work.settings.trials:,} for each mix and rate, with seed {work.settings.seed}."
    facts = [
        ("File", work.source),
        ("Reading", " ".join(work.reading)),
        ("Simulated futures", f"{trials} Another seed can move a probability by a few points."),
        ("Version", f"Cultus {VERSION}"),
    ]
    return [(name, text) for name, text in facts if text]
