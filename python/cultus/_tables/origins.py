"""Wild and hatchery spawners. All are parents, and the wild ones get a column of their own."""

import re
from dataclasses import replace

from cultus._base.text import option
from cultus._tables.ages import age_codes
from cultus._tables.columns import (
    SPAWNERS,
    TREND,
    WILD,
    distinct,
    labels,
    named,
    qualifiers,
    reserved,
    spawner_candidates,
    spawners_column,
)
from cultus._tables.counts import Counter, Counts, agree, summed
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.plans import Plan
from cultus._tables.refusals import Refusal, each
from cultus._tables.spreads import proportions
from cultus._tables.sums import named_by
from cultus._tables.words import fold, tokens

_WORDS = {"natural": {"natural", "w"}, "hatchery": {"hatchery", "h"}}
_PLAIN = {"origin", "total", "adult", "ij", "ej", "census", *SPAWNERS}.union(*_WORDS.values())
_SHARES = {"p", "prop", "proportion", "frac", "fraction", "pct", "perc", "percent", "percentage"}
_ROUNDING = 1.01


def with_origins(plan: Plan, options: Options, notes: Notes) -> Plan:
    plan, is_wild_trend = _with_trend(plan, options, notes)
    plan = replace(plan, table=(table := _spawning_naturally(plan.table, options, notes)))
    wild, hatchery = (_column(table, origin, options) for origin in _WORDS)
    if not (wild or hatchery) or any(
        named_by({options.spawners}, c) for c in (wild, hatchery) if c
    ):
        return plan
    counts = [column for column in spawner_candidates(table) if column not in (wild, hatchery)]
    unknown = [column for column in counts if "other" in column.words]
    by_origin = [column for column in table.columns if _origin(column) and column in counts]
    parts = [column for column in (wild, hatchery) if column]
    rest = table.without([*parts, *unknown, *by_origin])
    whole = None
    if options.spawners or spawner_candidates(rest):
        whole = spawners_column(rest, options, Notes())
    counter = plan.counter([*filter(None, [whole]), *parts], options, notes)
    shares = {column: is_share(counter, column) for column in parts}
    counted = [column for column in parts if not shares[column]]
    if whole is None and (
        len(parts) < 2 or not any(c.words & SPAWNERS or _is_named(c, options) for c in counted)
    ):
        return plan
    if whole and "female" in whole.words and counted:
        return plan
    bare = [c for c in counted if not c.words & SPAWNERS and not _is_named(c, options)]
    if whole and bare and not _are_spawners(counter, whole, bare):
        return plan
    unit = (whole or counted[0]).unit
    if any(column.unit != unit for column in counted):
        return plan

    def read(column: Column | None) -> Counts:
        if column is None:
            return [None] * len(table.rows)
        return (
            proportions(counter, column, 1, notes)
            if shares.get(column)
            else counter.read_bare(column, notes)
        )

    total, natural, reared = read(whole), read(wild), read(hatchery)
    share = _wild_share(natural, reared, wild, hatchery, shares)
    if share is not None:
        share = [
            counter.drop(at, "The wild share is not from 0 to 1", notes)
            if s and not 0 <= s <= 1
            else s
            for at, s in enumerate(share)
        ]
    elif whole and wild and hatchery and len(bare) == 2:
        # Fish that were checked for marks are a sample, and give only the share.
        pairs = zip(natural, summed([natural, reared]), strict=True)
        share = [(n or 0) / both if both else None for n, both in pairs]
    given = natural if wild in counted and wild and (share is None or wild not in bare) else None
    filled = _totals(
        total, given, reared if hatchery in counted else None, share, [*map(read, unknown)]
    )
    if given is None:
        given = _wild_fish(filled, reared, share)
    for at, (fish, both) in enumerate(zip(given, filled, strict=True)):
        if fish is not None and both is not None and not 0 <= fish <= _ROUNDING * both + 1:
            given[at] = counter.drop(at, "The fish of one origin outnumber all the spawners", notes)
    if all(fish is None for fish in given):
        return replace(plan, table=rest) if whole else plan

    place = table.sheet.place
    notes.fact(f"Read {WILD} from {labels(parts)}. All spawners are parents.", place)
    notes.unused(by_origin, place)
    if filled != total:
        if hatchery in counted and any(
            t is None and n is not None and h is None
            for t, n, h in zip(total, natural, reared, strict=True)
        ):
            text = f"Blanks in {labels(parts[1:])} were read as no hatchery fish."
            notes.warning("blank_parts", text, place)
        label = f"{whole.label}, filled in" if whole and not options.spawners else None
        label = label or options.spawners or "spawners of all origins"
        rest = rest.without([whole] if whole else []).with_column(label, filled, {"spawners"}, unit)
    trend = next((column for column in rest.columns if column.label == TREND), None)
    if trend and not is_wild_trend:
        rows = zip(counter.bare(trend), given, filled, strict=True)
        scaled = [n * w / s if n and s and w is not None else n and None for n, w, s in rows]
        rest = rest.without([trend]).with_column(TREND, scaled, {"derived"}, trend.unit)
    return replace(plan, table=rest.with_column(WILD, given, {"derived"}, unit))


def _spawning_naturally(table: SheetTable, options: Options, notes: Notes) -> SheetTable:
    """Beside a share by origin, "natural spawners" are all that spawned in the river."""
    found = spawner_candidates(table)
    shares = [c for c in table.columns if _origin(c) and _says_share(c) and _tells_origin(c)]
    if len(found) != 1 or not shares or _is_named(found[0], options):
        return table
    (column,) = found
    if not {"natural", "nat"} & {*tokens(column.label)} or "origin" in column.words:
        return table
    if options.spawners is None:
        notes.warning(
            "spawners_column",
            f"Took {column.label!r} as all that spawned in the river, of either origin. If they "
            f"are the wild ones alone, name them with {option('wild_column')}.",
            table.sheet.place,
        )
    return table.reworded({column: column.words - {"natural"}})


def _is_named(column: Column, options: Options) -> bool:
    return named_by({options.wild_column, options.hatchery_column}, column)


def _are_spawners(counter: Counter, whole: Column, bare: list[Column]) -> bool:
    """Under a bare "Hatchery" may be the fish that went there. A sample needs both origins."""
    is_sample = any({"n", "obs"} <= {*tokens(column.label)} for column in bare)
    if len(bare) == 1:
        return _origin(bare[0]) == "natural" and not is_sample
    return is_sample or agree(summed([*map(counter.peek, bare)], blanks=0), counter.peek(whole))


def warn_of_unused(table: SheetTable, unused: list[Column], notes: Notes) -> None:
    lost = [column for column in unused if _tells_origin(column)]
    read = [column for column in spawner_candidates(table) if column.index in notes.used]
    are_wild = any(_origin(column) == "natural" for column in read)
    if lost and not are_wild and reserved(table, WILD) is None:
        notes.warning(
            "origin_unused",
            f"{labels(lost)} may tell wild spawners from hatchery ones, but was not used, so all "
            f"were taken as wild. Name one with {option('wild_column')} or "
            f"{option('hatchery_column')}, or set it aside with {option('ignore_column')}.",
            table.sheet.place,
        )


def _tells_origin(column: Column) -> bool:
    """Whether it could be a count or a share of the spawners of one origin."""
    others = {"smolts", "recruits", "fry", "broodstock", "return", "catch", "age", "jack"}
    spelt = set(tokens(column.label))
    if column.words & others or spelt & {"survival", "surv", "cv", "release"}:
        return False
    is_wild_share = "natural" in column.words and _says_share(column)
    says = re.search("wild|stray", fold(column.label))
    return "hatchery" in column.words or is_wild_share or bool(says)


def _origin(column: Column) -> str | None:
    found = [origin for origin, words in _WORDS.items() if column.words & words]
    return found[0] if len(found) == 1 else None


def _says_share(column: Column) -> bool:
    spelt = "".join(tokens(column.label))
    joined = re.search("^(frac|prop|pct|perc|p[hn]os)|share|contribution", spelt) is not None
    return "%" in column.label or joined or bool(_SHARES.intersection(tokens(column.label)))


def is_share(counter: Counter, column: Column) -> bool:
    values = [*filter(None, counter.bare(column))]
    small = sum(value < 1 for value in values)
    signed = any("%" in str(cell) for cell in counter.table.cells(column)[:50])
    fractions = 2 * small > len(values) and not column.unit and not column.words & SPAWNERS
    return _says_share(column) or signed or fractions


def _column(table: SheetTable, origin: str, options: Options) -> Column | None:
    """That of the spawners of one origin, in fish or as a share."""
    field = "wild_column" if origin == "natural" else "hatchery_column"
    if name := getattr(options, field):
        return named(table, field, name)
    spawners, found = spawner_candidates(table), []
    for column in table.columns:
        spelt = set(tokens(column.label))
        if _origin(column) != origin or age_codes(column) or not table.has_figures(column):
            continue
        is_plain = qualifiers(column) - {"derived"} <= _PLAIN
        says_share = _says_share(column) and not spelt & {"cv", "se", "sd", "lcl", "ucl", "error"}
        # A bare H is the harvest, unless it counts a sample as n_H does.
        is_letter = not column.words & {origin, *SPAWNERS} and not {"n", "obs"} <= spelt
        is_bare = is_plain and not is_letter and ("derived" not in column.words or says_share)
        if is_bare or (column in spawners and not column.words & {"female", "male", "jack"}):
            found.append(column)
    best = [c for c in found if c in spawners] or [c for c in found if _says_share(c)] or found
    best = distinct(table, [c for c in best if not c.words & {"adult", "ej"}] or best)
    best = [column for column in best if qualifiers(column) - {"derived"} <= _PLAIN] or best
    if len(best) > 1:
        raise Refusal(
            f"{table.sheet.place}: the {origin} spawners could be {labels(best)}. Choose one with "
            f"{option(field)}.",
            each(field, (column.label for column in best)),
        )
    return best[0] if best else None


def _wild_share(
    natural: Counts, reared: Counts, wild: Column | None, hatchery: Column | None,
    shares: dict[Column, bool],
) -> Counts | None:  # fmt: skip
    if wild and shares[wild]:
        return natural
    if hatchery and shares[hatchery]:
        return [None if share is None else round(1 - share, 12) for share in reared]
    return None


def _totals(
    total: Counts, wild: Counts | None, reared: Counts | None, share: Counts | None,
    unknown: list[Counts],
) -> Counts:  # fmt: skip
    """The file's own, or else from the wild fish and the rest or their share."""
    if wild is None:
        return total
    if share is not None:
        found = [
            round(n / s, 6) if n is not None and s else None
            for n, s in zip(wild, share, strict=True)
        ]
    elif reared is not None:
        sums = summed([wild, reared, *unknown], blanks=0)
        found = [None if n is None else both for n, both in zip(wild, sums, strict=True)]
    else:
        return total
    return [own if own is not None else other for own, other in zip(total, found, strict=True)]


def _wild_fish(total: Counts, reared: Counts, share: Counts | None) -> Counts:
    if share is None:
        return summed([total, [fish and -fish for fish in reared]])
    pairs = zip(total, share, strict=True)
    return [n if not n else None if s is None else round(n * s, 6) for n, s in pairs]


def _with_trend(plan: Plan, options: Options, notes: Notes) -> tuple[Plan, bool]:
    """A second series for trends, and whether it is of wild fish."""
    table = plan.table
    spawners = spawner_candidates(table)
    found = [c for c in spawners if "trend" in c.words and not named_by({options.spawners}, c)]
    if not found or len(found) == len(spawners):
        return plan, True
    best = max(found, key=lambda column: _origin(column) == "natural")
    fish = plan.counter([best], options, notes).read_bare(best, notes)
    notes.fact(f"Read {TREND} from {best.label!r}.", table.sheet.place)
    notes.unused([c for c in found if c != best and _origin(best) is None], table.sheet.place)
    table = table.without(found).with_column(TREND, fish, {"derived"}, best.unit)
    return replace(plan, table=table), _origin(best) == "natural"
