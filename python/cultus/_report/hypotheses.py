"""The section on what each hypothesis would mean."""

from collections.abc import Sequence
from itertools import groupby

from cultus._base.numbers import chance, exact_percent
from cultus._base.text import spoken
from cultus._document.blocks import Block, Section
from cultus._document.tables import Cell, ReportTable, Row
from cultus._model.rules import describe_rule
from cultus._report import words
from cultus._report.section import CLOSE, close_note, heat
from cultus._report.study import Study
from cultus._report.tables import action
from cultus._run.labels import measure_name
from cultus._run.ranking import required

_MOST_BY_HYPOTHESIS = 4
_MOST_STRATEGIES = 12
_MOST_GRIDS = 2


def hypotheses_section(study: Study) -> Section | None:
    if not study.scenario.uncertainties:
        return None
    makers = (_by_hypothesis, _prescriptions, _grids, _value_of_information)
    tables = [table for make in makers for table in make(study)]
    return Section("uncertainty", "What if a hypothesis is true?", tables)


def _by_hypothesis(study: Study) -> list[ReportTable]:
    """A table for each objective and for the fishery: hypotheses down, the first actions across."""
    rows, trials = study.listed[:_MOST_BY_HYPOTHESIS], study.result.trial_count
    whole = study.result.by_hypothesis()
    parts = whole.partition_by("uncertainty", "hypothesis", maintain_order=True)
    header = [Cell("If it were known that"), Cell("Belief", kind="number")]
    header += [action(study, row, ranked=False)._replace(kind="number") for row in rows]
    objectives = required(study.scenario) or study.scenario.objectives
    tables = []
    for measure in [*(f"p_{name}" for name in objectives), study.value]:
        limits = [limit for limit in study.goal.limits if limit.measure == measure]
        body = []
        for part in parts:
            name, hypothesis, belief = part.select("uncertainty", "hypothesis", "belief").row(0)
            cells = [
                Cell(f"{spoken(name)} is “{hypothesis}”"),
                Cell(exact_percent(belief), "", "number"),
            ]
            for mean, error in part[rows].select(measure, f"{measure}_se").rows():
                text = words.figure(measure, mean, belief * trials, study.lines(measure))
                close = any(limit.is_close(mean, error, belief * trials) for limit in limits)
                met = bool(limits) and all(
                    limit.sign * (mean - limit.value) > -1e-12 for limit in limits
                )
                cells.append(Cell("✓ " * met + text + "†" * close, "", "number" + " met" * met))
            body.append(Row(cells))
        needs = ", ".join(map(words.requirement, limits))
        caption = measure_name(measure) + f" (✓ where it is {needs})" * bool(needs)
        doubtful = any("†" in cell.text for row in body for cell in row.cells)
        tables.append(ReportTable(caption, header, body, [CLOSE] * doubtful))
    return tables


def _prescriptions(study: Study) -> list[ReportTable]:
    names, limits = study.disputed, required(study.scenario)
    if not (names and limits):
        return []
    rows = []
    for name in names:
        detail = study.by_belief[name]
        cells = [Cell(f"{spoken(name)} is “{detail['hypothesis'][0]}”")]
        for objective, limit in limits.items():
            verdicts = []
            for part in detail.filter(objective=objective).partition_by("belief"):
                meets: list[str] = []
                nearly: list[str] = []
                for own in part.iter_rows(named=True):
                    p, error = own["probability"], own["probability_se"]
                    close = limit.is_close(p, error, study.result.trial_count)
                    who = own["strategy"] if study.scenario.strategies else "this rule"
                    if own["meets"] or close:
                        (meets if own["meets"] else nearly).append(who + "†" * close)
                short = f" (just short: {', '.join(nearly)})" * bool(nearly)
                verdicts.append((part["belief"][0], (", ".join(meets) or "none") + short))
            cells.append(Cell(_by_belief(verdicts), kind="lines"))
        rows.append(Row(cells))
    header = [Cell("Belief that")]
    header += [
        Cell(words.capital(spoken(name)), words.requirement(limits[name])) for name in limits
    ]
    notes = [
        f"Under the rule “{describe_rule(study.focus.rules[0])}”. Other beliefs stay as given."
    ]
    notes += [CLOSE] * any("†" in cell.text for row in rows for cell in row.cells)
    return list(
        ReportTable("What meets each objective, by degree of belief", header, rows, notes).split()
    )


def _by_belief(verdicts: list[tuple[float, str]]) -> str:
    lines = []
    for verdict, group in groupby(verdicts, key=lambda each: each[1]):
        first, *rest = (exact_percent(belief) for belief, _ in group)
        lines.append(f"{first}{f' to {rest[-1]}' if rest else ''}: {verdict}")
    return "\n".join(lines)


def _value_of_information(study: Study) -> Sequence[Block]:
    if len(study.actions) == 1:
        return []
    table = study.result.value_of_information()
    if not (table["evpi"] > 1e-9).any():
        return [
            "Learning which hypothesis is true would not change which action does best on any one "
            "objective, or for the fishery."
        ]
    parts = table.partition_by("measure", maintain_order=True)
    header = [
        Cell("If this were known"),
        *(Cell(measure_name(p["measure"][0]), "", "number") for p in parts),
    ]
    rows = [
        Row(
            [
                Cell(spoken(name)),
                *(
                    Cell(words.difference(p["measure"][0], p["evpi"][at]), "", "number")
                    for p in parts
                ),
            ]
        )
        for at, name in enumerate(parts[0]["uncertainty"])
    ]
    note = (
        "The expected improvement from choosing among the actions tried after learning the truth, "
        "one measure at a time and without regard to the requirements. 0 means that one action "
        "is best on that measure whatever is learned."
    )
    return list(ReportTable("Value of perfect information", header, rows, [note]).split())


def _grids(study: Study) -> list[ReportTable]:
    """Strategy by belief, where belief changes the most verdicts."""
    limits, trials = required(study.scenario), study.result.trial_count
    if not limits or len(study.actions.strategies) > _MOST_STRATEGIES:
        return []
    grids = []
    for name in study.disputed:
        for part in study.by_belief[name].partition_by("objective"):
            limit, rows, swing = limits[part["objective"][0]], [], 0
            for own in part.partition_by("action"):
                met = own["meets"].to_list()
                swing += min(met.count(True), met.count(False))
                cells = [Cell(words.strategy_label(own["strategy"][0]))]
                cells = cells if study.scenario.strategies else [Cell("This rule")]
                for p, error in own["probability", "probability_se"].rows():
                    text = chance(p, limit.value, trials=trials)
                    cells.append(heat(text + "†" * limit.is_close(p, error, trials), p, limit))
                rows.append(Row(cells))
            header = [Cell("Belief"), *(Cell(exact_percent(belief)) for belief in own["belief"])]
            caption = (
                f"{measure_name(limit.measure)}, by belief that {spoken(name)} is "
                f"“{part['hypothesis'][0]}”"
            )
            notes = [f"Bold figures on blue are {words.requirement(limit)}."]
            notes += close_note([row.cells for row in rows])
            grids.append((swing, ReportTable(caption, header, rows, notes, part, kind="grid")))
    grids.sort(key=lambda each: -each[0])
    return [table for swing, table in grids[:_MOST_GRIDS] if swing]
