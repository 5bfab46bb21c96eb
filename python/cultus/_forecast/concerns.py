"""The notices of a forecast: what it lacks, and any one count that it leans on."""

from collections.abc import Iterator

import numpy as np

from cultus._base.errors import InputError
from cultus._base.notices import Notice, caution, note, serious
from cultus._base.numbers import amount, fish
from cultus._base.text import option, spans
from cultus._fit.next_run import EVIDENCE
from cultus._fit.parents import spawners_from_runs, uses_smolts
from cultus._fit.returns import MAIN_SHARE, Returns
from cultus._forecast.stock import StockForecast
from cultus._stocks.next_run import FEWEST_RUNS, NextRun, last_year_of, next_run, on_line_of
from cultus._stocks.returns import returns_of

_MUCH_OF_THE_RUN = 0.25
_STRONG_SIBLINGS = 3
_ANOTHER_FORECAST = 1.25
_RECENT_YEARS = 4

_NO_FORECAST = serious("no_forecast", title="There is no forecast.")
_OFF_YEAR = note("no_run_this_year", title="A line of pink salmon has no run in this year.")
_FEW_RUNS = serious(
    "few_runs",
    title=f"The forecast rests on fewer than {FEWEST_RUNS} runs.",
    advice="Its range comes mostly from how other stocks vary, and it has no record to judge by.",
)
_EMPTY = "Runs of no fish were left out of the forecast."
_EMPTY_RUNS = caution("empty_runs", title=_EMPTY)
_EMPTY_LATELY = serious(
    "empty_runs",
    title=_EMPTY,
    advice="If there truly were none so lately, the forecast is far too high.",
)
_NO_AGES = caution(
    "forecast_without_ages",
    title="The table has no returns by age, so the forecast has no siblings to learn from.",
)
_BEHIND = serious(
    "returns_end_early",
    title="The forecast lacks the latest returns.",
    advice="It cannot see how the stock has done since. Add them to the table if you have them.",
)
_PARTLY_IN = caution(
    "run_partly_counted",
    title="The table already holds a part of this run, which the forecast does not use.",
    advice="To forecast a later year well, add the newer broods to the table.",
)
_NO_PARENTS = serious(
    "parents_not_counted",
    title="The parents of much of this run are not in the table.",
    advice="The stock's usual spawners stand in for them. Add the counts if you have them.",
)
_PARENTS_FROM_RUN = serious(
    "parents_estimated",
    title="The parents of much of this run are not in the table, so were estimated.",
    advice="The estimate is their year's run times the share that spawned in earlier years, and "
    "misses any unusual loss on the way. Add the counts if you have them.",
)
_ZERO_PARENTS = serious(
    "parents_zero",
    title="The parents of much of this run are counted as zero.",
    advice="They were taken as not counted. If there were none, the forecast is far too high.",
)
_SIBLINGS = caution(
    "siblings_decide",
    title="The siblings that have returned move the forecast a long way.",
    advice="Check the last run's counts by age.",
)
_SMOLTS = note(
    "smolts_unused",
    title="The table has smolts, which forecast better than spawners do.",
    advice=f"To use them, set {option('smolt_shift')} to 0 if they are in their brood's row, "
    "or to 2 if they are two years later, when they left.",
)
_SUSPECT = serious("forecast_rests_on_suspect", title="The forecast rests on a count in doubt.")
_Concerns = Iterator[tuple[Notice, str]]


def concerns(found: StockForecast) -> list[Notice]:
    if not found.run or not found.returns:
        return [
            (_OFF_YEAR if found.is_off_year else _NO_FORECAST).about(found.stock, found.why_not)
        ]
    own = [*_returns(found.run, found.returns), *_parents(found.run), *_siblings(found.run)]
    counts = found.history.counts
    own += [(_SMOLTS, "")] * (counts.has_smolts and counts.smolt_shift is None)
    return [notice.about(found.stock, detail) for notice, detail in own]


def _returns(run: NextRun, whole: Returns) -> _Concerns:
    known, year = run.known, run.year
    with_fish = known.years[known.totals > 0]
    if len(with_fish) < FEWEST_RUNS:
        yield _FEW_RUNS, f"It has {len(with_fish)}."
    if empty := [own for own, count in known.runs.items() if not count]:
        is_recent = empty[-1] >= year - _RECENT_YEARS
        yield _EMPTY_LATELY if is_recent else _EMPTY_RUNS, f"They are those of {spans(empty)}."
    age, is_pink = int(known.ages[0]), run.prediction.ages.tolist() == [2]
    if known.is_by_brood:
        yield _NO_AGES, f"The recruits of the {year - age} brood stand for the run of {year}."
    elif len(known.ages) == 1 and not is_pink:
        yield _NO_AGES, f"Every fish is taken to be of age {age}."
    last = max((own for own, count in known.runs.items() if count), default=int(with_fish[-1]))
    if last < year - 1 - known.wait - is_pink and last + 1 + is_pink not in empty:
        what = f"brood is that of {last - age}" if known.is_by_brood else f"run is that of {last}"
        yield _BEHIND, f"Its last whole {what}."
    if year > last_year_of(whole) and (part := whole.totals[whole.years == year].sum()):
        yield _PARTLY_IN, f"That part is {fish(part, 3)} fish."


def _parents(run: NextRun) -> _Concerns:
    known, estimates = run.known, spawners_from_runs(run.known)[0]
    shares = dict(zip((run.year - known.ages).tolist(), known.shares, strict=True))
    if uses_smolts(known, run.year):
        shares = {brood: own for brood, own in shares.items() if not known.smolts.get(brood)}
    lacking = [brood for brood in shares if brood not in known.spawners]
    for notice, broods in (
        (_NO_PARENTS, [brood for brood in lacking if brood not in estimates]),
        (_PARENTS_FROM_RUN, [brood for brood in lacking if brood in estimates]),
        (_ZERO_PARENTS, [brood for brood in shares if known.spawners.get(brood) == 0]),
    ):
        broods = [brood for brood in broods if shares[brood] >= MAIN_SHARE]
        if sum(shares[brood] for brood in broods) >= _MUCH_OF_THE_RUN:
            yield notice, f"They spawned in {spans(broods)}."


def _siblings(run: NextRun) -> _Concerns:
    times = run.prediction.evidence()[1 + EVIDENCE.index("siblings")]
    if abs(np.log(times)) > np.log(_STRONG_SIBLINGS):
        verb = "multiply" if times > 1 else "divide"
        yield _SIBLINGS, f"They {verb} it by {amount(max(times, 1 / times), figures=2)}."


def about_suspects(found: StockForecast, suspects: dict[int, str]) -> Iterator[Notice]:
    """Those of the suspect broods without which the forecast would be another."""
    run = found.run
    assert run
    for brood, oddity in suspects.items():
        try:
            returns = returns_of(found.history.without([brood]), found.settings.ages)
            median = next_run(found.stock, on_line_of(returns, run.year), run.year).median
        except InputError:
            continue
        if abs(np.log(median / run.median)) > np.log(_ANOTHER_FORECAST):
            yield _SUSPECT.about(
                found.stock,
                f"{oddity} Without that brood the forecast is {fish(median)}, not "
                f"{fish(run.median)}. To leave it out, set {option('exclude')} to {brood}.",
            )
