"""The escapement, harvest and indices of each year, with their CVs."""

from statistics import median

from cultus._base.text import option, spans
from cultus._tables import columns, run_columns
from cultus._tables.counts import MAIN_PART, Counter, Counts, agree, summed
from cultus._tables.females import female_shares
from cultus._tables.flags import EXCLUDED
from cultus._tables.layout import Column
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.parts import part_columns, read_parts
from cultus._tables.refusals import NoTable, Refusal, each
from cultus._tables.run_columns import RunColumns
from cultus._tables.spreads import cvs_of, harvest_cvs, proportions, third_cv

_ROUNDING = 0.005


def read_series(
    counter: Counter, chosen: RunColumns, options: Options, notes: Notes
) -> dict[str, Counts]:
    table = counter.table
    nothing: Counts = [None] * len(table.rows)
    escaped = counter.read(chosen.escapement, notes) if chosen.escapement else nothing
    caught = _harvest(counter, chosen, escaped, notes) or nothing
    females: Counts = []
    if chosen.escapement is not None:
        females = female_shares(counter, chosen.escapement, escaped, notes)
        if any(share != 1 for share in females) and (chosen.run or any(caught)):
            raise NoTable(
                f"{table.sheet.place}: {chosen.escapement.label!r} counts females only, and a run "
                f"is of both sexes. Name the whole escapement with {option('spawners_column')}.",
                each("spawners_column", (c.label for c in columns.spawner_candidates(table))),
            )
    runs = nothing
    if chosen.run is not None:
        runs = counter.read(chosen.run, notes)
        escaped, caught = _split(
            counter, repr(chosen.run.label), runs, escaped, caught, notes, len(chosen.harvest) > 1
        )
    elif (ages := chosen.run_by_age) is not None:
        notes.warning(
            "run_column", f"The run was taken as the sum of {ages.describe()}.", table.sheet.place
        )
        escaped, caught = _split(counter, "its ages", counter.sums(ages), escaped, caught, notes)
    elif any(caught) and (taken := run_columns.other_removals(table, chosen)):
        fix = f" To count them too, name every part of the harvest with {option('harvest_column')}."
        notes.warning(
            "run_column",
            f"The run was taken as escapement plus harvest, without {columns.labels(taken)}."
            + fix * bool(chosen.harvest),
            table.sheet.place,
        )
    if options.assumed_harvest_rate is not None:
        caught = _assumed(counter, escaped, caught, options.assumed_harvest_rate, notes)
    counts = {
        "escapement": escaped,
        "escapement_cv": cvs_of(counter, chosen.escapement, "escapement", notes),
        "harvest": caught,
        "harvest_cv": harvest_cvs(counter, chosen.harvest, notes) if any(caught) else nothing,
        "run": runs,
    }
    if chosen.run and (third := third_cv(counter, chosen, counts, notes)):
        counts |= third
    for name, column in chosen.indices.items():
        counts[f"index_{name}"] = counter.read(column, notes)
        counts[f"index_{name}_cv"] = cvs_of(counter, column, "index", notes)
    if any(share != 1 for share in females):
        counts["female_share"] = females
    if smolts := columns.smolts_column(table, options, notes):
        counts["smolts"] = counter.read(smolts, notes)
    if chosen.escapement:
        wholes = {"spawners": [chosen.escapement], "smolts": [], "recruits": []}
        counts |= read_parts(counter, part_columns(counter, wholes), {"spawners": escaped}, notes)
    return counts | beside_spawners(counter, chosen.escapement, notes)


def beside_spawners(counter: Counter, spawners: Column | None, notes: Notes) -> dict[str, Counts]:
    """The columns that tables of both kinds may have, under the reader's own headers."""
    found = {}
    for name in (columns.WILD, columns.TREND, EXCLUDED, "repeat_share"):
        if (column := columns.reserved(counter.table, name)) and column != spawners:
            is_fish = name in (columns.WILD, columns.TREND)
            found[name] = (counter.read if is_fish else counter.read_bare)(column, notes)
    return found


def _assumed(
    counter: Counter, escaped: Counts, caught: Counts, rate: float, notes: Notes
) -> Counts:
    found, years = list(caught), dict[str, list[int]]()
    for at, fish in enumerate(escaped):
        if fish is not None and caught[at] is None:
            found[at] = round(fish * rate / (1 - rate), 6)
            years.setdefault(counter.stock(at), []).append(counter.year(at))
    text = f"A harvest rate of {rate:g} is assumed, not measured, in the years with no harvest."
    for stock, own in years.items():
        notes.warning("harvest_assumed", text, f"{stock} {spans(set(own))}", stock)
    return found


def _harvest(counter: Counter, chosen: RunColumns, escaped: Counts, notes: Notes) -> Counts:
    if chosen.rate is None:
        parts = [counter.read(column, notes) for column in chosen.harvest]
        whole, partial = summed(parts), summed(parts, blanks=0)
        usual = [median([fish or 0 for fish in part] or [0]) for part in parts]
        for at in (at for at in range(len(whole)) if whole[at] != partial[at]):
            lacking = sum(u for u, part in zip(usual, parts, strict=True) if part[at] is None)
            if lacking > MAIN_PART * sum(usual):
                partial[at] = None
                notes.warning(
                    "partial_harvest",
                    "Harvests that lack a main fishery were not summed.",
                    counter.where(at),
                )
            else:
                notes.warning(
                    "blank_harvest",
                    "Blanks in a part of the harvest were read as 0.",
                    counter.where(at),
                )
        return partial
    rates = proportions(counter, chosen.rate, 1, notes)
    for at, rate in enumerate(rates):
        if rate is not None and rate >= 1:
            fault = f"an exploitation rate of {rate:.0%} leaves no escapement"
            rates[at] = counter.drop(at, fault, notes, chosen.rate)
    return [
        None if rate is None or fish is None else round(fish * rate / (1 - rate), 6)
        for rate, fish in zip(rates, escaped, strict=True)
    ]


def _split(
    counter: Counter,
    label: str,
    runs: Counts,
    escaped: Counts,
    caught: Counts,
    notes: Notes,
    summed_parts: bool = False,
) -> tuple[Counts, Counts]:
    """Any two of run, harvest and escapement give the third."""
    escaped, caught = list(escaped), list(caught)
    # A total beside blanks is often a formula that took them for zeros.
    adds_up = any(caught) and agree(runs, summed([escaped, caught]))
    faults = {
        at: f"the {what}, {part:,.0f}, exceeds the run of {run:,.0f} in {label}"
        for what, parts in (("harvest", caught), ("escapement", escaped))
        for at, (run, part) in enumerate(zip(runs, parts, strict=True))
        if run is not None and part is not None and part > run * (1 + _ROUNDING) + 0.5
        if run or None not in (escaped[at], caught[at])
    }
    if len(faults) > max(1, (len(runs) - runs.count(None)) / 10):
        at, header = min(faults), [c.label for c in counter.table.columns if repr(c.label) == label]
        or_else = (
            " If that is not a run but the returns from each brood, say so with "
            f"{option('recruits_column')}."
        )
        raise Refusal(
            f"{counter.where(at)}: {faults[at]}, and so it is in {len(faults) - 1} more rows."
            + or_else * (not any(caught)),
            each("recruits_column", header * (not any(caught))) + each("ignore_column", header),
        )
    for at, run in enumerate(runs):
        spawners, harvest = escaped[at], caught[at]
        if at in faults:
            runs[at] = counter.drop(at, faults[at], notes)
            continue
        if run is None or (run == 0 and None in (spawners, harvest)):
            runs[at] = None
            continue
        if spawners is None and harvest is not None:
            if run > harvest or not adds_up:
                escaped[at] = round(max(run - harvest, 0), 6)
        elif spawners is not None and harvest is None:
            if run > spawners or not adds_up:
                caught[at] = round(max(run - spawners, 0), 6)
        elif spawners is not None and harvest is not None:
            rest = run - spawners - harvest
            if rest > 0.01 * run + 2:
                caught[at] = round(run - spawners, 6)
                notes.warning(
                    "run_mismatch",
                    f"The run in {label} is more than escapement plus harvest. The rest, such as "
                    "broodstock or fish lost on the way, was counted as harvest.",
                    counter.where(at),
                )
            elif rest > 2 and summed_parts:
                caught[at] = round(run - spawners, 6)  # a small loss with no harvest's header
            elif rest < -0.01 * run - 2:
                notes.warning(
                    "run_mismatch",
                    f"The run in {label} is less than escapement plus harvest, and was not used.",
                    counter.where(at),
                )
    return escaped, caught
