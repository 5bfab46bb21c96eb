"""The notices that only an assessment gives, since only it has a goal, rates and a hindcast."""

from collections.abc import Iterator

from cultus._assess.curves import Fitted
from cultus._assess.findings import Findings
from cultus._assess.review import in_review
from cultus._base.notices import Notice, caution, serious
from cultus._base.numbers import fish, fish_range
from cultus._base.text import option
from cultus._stocks.advice import rate_in_words
from cultus._stocks.concerns import GENERATION_ASSUMED
from cultus._stocks.rapid_status import VERY_FEW
from cultus._stocks.standard import FUTURES, OTHER_FUTURE

_YEARS_BEHIND = 5

_NO_OUTLOOK = serious("no_projection", title="There is no projection.")
_NOT_ADVISED = serious("goal_not_advised", title="A goal from past escapements is not advised.")
_RED = caution(
    "red_stock",
    title="The stock is red, so its highest rate is not advice to fish it.",
    advice="A fixed rate does not ease off in poor years, and recovery may still fail.",
)
_STILL_RED = caution(
    "recovered_but_red",
    title=f"The upper benchmark is under {VERY_FEW:,} fish, so a recovered stock could be red.",
    advice=f"Consider a higher {option('target')}.",
)
_OTHER_STATUS = caution(
    "status_depends_on_curve", title="The status depends on the curve that sets the benchmarks."
)
_HOPEFUL = caution(
    "hopeful_hindcast",
    title="The model has been too hopeful about this stock before.",
    advice="Its probabilities of recovery may be too high.",
)
_OLD = caution(
    "counts_end_early", title="The counts end early.", advice="The status is not today's."
)
_UNKNOWN_RATE = caution(
    "unknown_rate",
    title="A goal from past escapements suits only a stock that is fished at under 40%.",
    advice="The table does not give the exploitation rate.",
)
_OTHER_SMSY = caution(
    "plain_ricker_differs",
    title="A plain Ricker curve gives a quite different Smsy.",
    advice="Expect earlier analyses to differ from this one.",
)
_Concerns = Iterator[tuple[Notice, str]]


def notices_of_findings(found: Findings, last_year: int) -> list[Notice]:
    """`last_year` is the latest that any stock of the file was counted in."""
    own = [*_missing(found, last_year)]
    if found.fitted:
        own += [*_other_curve(found, found.fitted), *_outlook(found), *_hindcast(found.fitted)]
    shared = found.outlook.notices if found.outlook else found.notices
    notices = [*shared, *(notice.about(found.stock, detail) for notice, detail in own)]
    return in_review(notices) if found.settings.is_review else notices


def _missing(found: Findings, last_year: int) -> _Concerns:
    if found.why_no_outlook:
        yield _NO_OUTLOOK, found.why_no_outlook
    if found.percentiles and found.percentiles.objection:
        yield _NOT_ADVISED, f"That is because {found.percentiles.objection}."
    elif found.percentiles and not found.rates:
        yield _UNKNOWN_RATE, ""
    if found.spawners and not (found.ages or found.settings.generation):
        yield GENERATION_ASSUMED, ""
    if found.spawners and max(found.spawners) <= last_year - _YEARS_BEHIND:
        yield _OLD, f"The last is of {max(found.spawners)}, and other stocks' run to {last_year}."


def _other_curve(found: Findings, fitted: Fitted) -> _Concerns:
    if plain := found.plain_s_msy_if_apart:
        here = fish(found.points["s_msy"].median)
        yield _OTHER_SMSY, f"It gives {fish(plain)}, against {here} here."
    if found.points and fitted.plain.estimates and found.statuses and not found.settings.benchmarks:
        pair = fitted.plain.estimates["lower"].median, fitted.plain.estimates["upper"].median
        if (other := found.status_if(benchmarks=pair)) != found.status:
            yield _OTHER_STATUS, f"By a plain Ricker curve's, {fish_range(*pair)}, it is {other}."


def _outlook(found: Findings) -> _Concerns:
    if not (outlook := found.outlook):
        return
    if found.futures_differ:
        rates = map(rate_in_words, (outlook.highest, outlook.highest_otherwise))
        yield (
            OTHER_FUTURE,
            "The highest rate is {}, and {} {}.".format(
                *rates, FUTURES[found.settings.other_future]
            ),
        )
    if outlook.highest and found.status == "red":
        yield _RED, ""
    is_judged = outlook.highest and found.is_absolute and not found.settings.target
    share = found.history.counts.female_share
    if is_judged and found.benchmarks and found.benchmarks[1] / share < VERY_FEW:
        yield _STILL_RED, ""


def _hindcast(fitted: Fitted) -> _Concerns:
    scores = list(fitted.hindcast.values())
    below = sum(score.observed < score.lower for score in scores)
    if below > 1 and below >= min(max(3, len(scores) / 3), len(scores) / 2):
        yield (
            _HOPEFUL,
            f"The outcome fell below its 80% interval in {below} of {len(scores)} past forecasts, "
            "where one in ten should.",
        )
