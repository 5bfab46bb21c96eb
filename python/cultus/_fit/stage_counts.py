"""What each brood shows of the lake and of the sea, once jacks and hatchery fish are set apart."""

from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np
import polars as pl

from cultus._base import limits
from cultus._base.errors import InputError
from cultus._base.notices import Notice, caution, note, serious
from cultus._base.text import option, spans
from cultus._fit.counts import ByYear, Counts, counts_in

# Zero has no logarithm.
_NONE = 0.5
_FINISHED = 0.9
_FEWEST_TO_DATE = 8
# Another dating must leave this share of the scatter, or less, to be the likelier one.
_CLEARLY_BETTER = 0.6
CEILINGS = serious(
    "smolts_not_by_origin",
    title="Today's natural smolts were not counted apart from the hatchery's.",
    advice="Such a count is only a ceiling, and cannot show a fall that the hatchery hides. Where "
    "you have counts by origin, add the columns hatchery_smolts and hatchery_recruits.",
)
_ALL_NATURAL = caution(
    "all_taken_as_natural",
    title="Every counted smolt is taken to be natural.",
    advice=f"If some came from a hatchery, the outlook is too hopeful: give the first such brood "
    f"with {option('hatchery_from')}.",
)
Pairs = dict[int, tuple[float, float]]


@dataclass(frozen=True)
class StageCounts:
    """Parents and offspring, by brood. A brood may show both stages, or only their sum."""

    lake: Pairs
    """Adults and their natural smolts."""
    sea: Pairs
    both: Pairs
    """Adults and their natural recruits, where the natural smolts were not counted."""
    ceilings: Pairs
    """Adults and smolts of every origin, for the mixed broods that follow all of the above."""
    mixed: tuple[int, ...]
    """The broods whose recruits include hatchery fish that the fit could not take out."""
    adult_share: float
    """Of a brood's recruits, those that are not jacks."""


def adults_of(counts: Counts) -> Counts:
    """The same counts, with the jacks taken from the spawners."""
    jacks, spawners = counts.parts.get("jacks", {}), counts.fish["spawners"]
    adults = {year: max(fish - jacks.get(year, 0), 0) for year, fish in spawners.items()}
    parts = {name: own for name, own in counts.parts.items() if name != "jacks"}
    return replace(counts, fish=counts.fish | {"spawners": adults}, parts=parts)


def jack_ages(counts: Counts, ages: dict[int, float]) -> list[int]:
    """Where jacks are counted among the spawners, the youngest age is theirs if it is minor."""
    common = [age for age, share in ages.items() if share >= 0.001]
    if (
        not counts.parts.get("jacks")
        or not common
        or min(common) == max(ages, key=ages.__getitem__)
    ):
        return []
    return [age for age in ages if age <= min(common)]


def stage_counts(counts: Counts) -> StageCounts:
    shares, smolts = _age_shares(counts), counts.fish["smolts"]
    adults, recruits = adults_of(counts).fish["spawners"], _finished(counts, shares)
    released, returned = (counts.parts.get(f"hatchery_{n}", {}) for n in ("smolts", "recruits"))
    lake, sea, both, ceilings, mixed = Pairs(), Pairs(), Pairs(), Pairs(), []
    firsts = [_first_mixed(counts, *own) for own in ((smolts, released), (recruits, returned))]
    for year in sorted(smolts.keys() | recruits.keys()):
        # The hatchery's part of each count is None where it is not known.
        of_smolts = released.get(year, 0.0 if year < firsts[0] else None)
        of_recruits = returned.get(year, 0.0 if year < firsts[1] else None)
        if year not in returned and (of_smolts != 0 or year in released):
            of_recruits = 0.0 if of_smolts == 0 else None
        young, back = _less(smolts.get(year), of_smolts), _less(recruits.get(year), of_recruits)
        if young and back:
            sea[year] = young, back
        elif year in smolts and year in recruits:
            sea[year] = max(smolts[year], _NONE), max(recruits[year], _NONE)
            mixed += [year] * (of_smolts != 0)
        if not (parents := adults.get(year)):
            continue
        if young:
            lake[year] = parents, young
        elif back:
            both[year] = parents, back
        elif year in smolts:
            ceilings[year] = parents, max(smolts[year], _NONE)
    last = max(lake.keys() | both.keys(), default=0)
    ceilings = {year: pair for year, pair in ceilings.items() if year > last}
    jack_share = sum(shares[age] for age in jack_ages(counts, shares))
    return StageCounts(lake, sea, both, ceilings, tuple(mixed), 1 - jack_share)


def with_hatchery_fish(counts: Counts) -> list[int]:
    """The broods whose recruits include hatchery fish, as far as the table tells."""
    released, returned = (counts.parts.get(f"hatchery_{n}", {}) for n in ("smolts", "recruits"))
    recruits = counts.fish["recruits"]
    first = min(
        _first_mixed(counts, counts.fish.get("smolts", {}), released),
        _first_mixed(counts, recruits, returned),
    )
    return [year for year in recruits if returned.get(year, released.get(year, year >= first))]


def _first_mixed(counts: Counts, wholes: ByYear, parts: ByYear) -> float:
    """Once a column of hatchery fish has begun, a blank beside a count is one that is not split."""
    if counts.hatchery_from is not None:
        return counts.hatchery_from
    begun = min(parts, default=np.inf)
    mixed = [
        year for year in wholes.keys() | parts.keys() if year >= begun and parts.get(year) != 0
    ]
    return min(mixed, default=np.inf)


def _less(fish: float | None, hatchery: float | None) -> float | None:
    return None if fish is None or hatchery is None else max(fish - hatchery, _NONE)


def _age_shares(counts: Counts) -> dict[int, float]:
    whole = [
        year
        for year, total in counts.fish["recruits"].items()
        if total and all(year in fish for fish in counts.by_age.values())
    ]
    sums = {year: sum(fish[year] for fish in counts.by_age.values()) for year in whole}
    if not (whole := [year for year in whole if sums[year]]):
        return {}
    return {age: fmean(fish[y] / sums[y] for y in whole) for age, fish in counts.by_age.items()}


def _finished(counts: Counts, shares: dict[int, float]) -> ByYear:
    """The recruits, with those of any brood that is nearly all back scaled up."""
    recruits = dict(counts.fish["recruits"])
    for year in set().union(*counts.by_age.values()) - recruits.keys() if shares else ():
        back = [age for age, fish in counts.by_age.items() if year in fish]
        if (share := sum(shares[age] for age in back)) >= _FINISHED:
            recruits[year] = sum(counts.by_age[age][year] for age in back) / share
    return recruits


def about_stages(counts: Counts, seen: StageCounts) -> list[Notice]:
    notices = []
    if seen.ceilings:
        text = f"The smolts of broods {spans(seen.ceilings)} were not split by origin."
        notices.append(CEILINGS.about("", text))
    elif counts.hatchery_from is None and "hatchery_smolts" not in counts.parts:
        notices.append(_ALL_NATURAL)
    jacks = counts.parts.get("jacks", {})
    if jacks and (blank := counts.fish["spawners"].keys() - jacks.keys()):
        text = (
            f"The jacks of {spans(blank)} were not counted, so all spawners then count as adults."
        )
        notices.append(note("jacks_unknown", text))
    if over := [year for year, (smolts, recruits) in seen.sea.items() if recruits > smolts > 1]:
        text = f"Broods {spans(over)} have more recruits than smolts. Check their units and years."
        notices.append(serious("recruits_above_smolts", text))
    return notices


def smolt_shift_of(rows: pl.DataFrame) -> int:
    """0, for smolts in the row of their brood, unless the counts speak against that."""
    shifts = range(limits.OLDEST_SMOLT_AGE + 1)
    scatter = {shift: _scatter(counts_in(rows, shift, None)) for shift in shifts}
    best = min(scatter, key=scatter.__getitem__)
    if np.isfinite(scatter[0]) and scatter[best] < _CLEARLY_BETTER * scatter[0]:
        raise InputError(
            f"smolt_shift: the smolts of {rows['stock'][0]!r} follow the brood of {best} "
            f"year{'s' * (best > 1)} before their row more closely than that of the row itself. If "
            f"they stand in the year that they left, set {option('smolt_shift')} to {best}. If "
            "they stand in their brood year, set it to 0."
        )
    return 0


def _scatter(counts: Counts) -> float:
    """The variance of log survival at sea, which the right dating makes least."""
    smolts, recruits = counts.fish["smolts"], counts.fish["recruits"]
    years = [year for year, fish in smolts.items() if fish and recruits.get(year)]
    if len(years) < _FEWEST_TO_DATE:
        return np.inf
    return float(np.var([np.log(recruits[year] / smolts[year]) for year in years], ddof=1))
