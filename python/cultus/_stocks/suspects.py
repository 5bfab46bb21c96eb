"""Counts that may be wrong, and whether the answer rests on one of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cultus._base.notices import Notice, caution, serious
from cultus._base.numbers import amount, chance, fish
from cultus._base.text import listing, option
from cultus._stocks.advice import Advice, advice_of, rate_in_words, under_rate
from cultus._stocks.fitted import FittedStock, fitted_stock
from cultus._stocks.history import History
from cultus._stocks.settings import Settings

# Recruits per spawner of either sex. About 1 real brood in 25 makes as many.
_BOOM = 20
_TIMES_THE_USUAL = 5
# In standard deviations. Normal noise passes it in one series of 70 broods in about 200.
_FARTHEST = 4
_MOST_WEIGHED = 3
_OTHER_SMSY = 1.25
_OTHER_CHANCE = 0.1
_DECISIVE = serious("suspect_count")
_HARMLESS = caution("unusual_count")


class Doubt(NamedTuple):
    """Broods that change the answer."""

    years: tuple[int, ...]
    advice: Advice
    """Without them."""


def suspects_in(history: History, generation: int) -> dict[int, str]:
    """What is odd about each brood that the counts alone bring into doubt."""
    counts, found = history.counts, {}
    for year, (what, bound) in history.too_many.items():
        if year in history.spawners:
            count = history.spawners[year]
            found[year] = (
                f"The {fish(count, 3)} spawners of {year} are {amount(count / bound, figures=2)} "
                f"times {what}, {fish(bound, 3)}."
            )
    recruits = counts.fish["recruits"]
    made = {
        y: own / history.spawners[y]
        for y, own in recruits.items()
        if own and history.spawners.get(y)
    }
    # Only a recent brood sets the productivity that a projection starts from.
    if recent := [year for year in made if year > max(made) - generation]:
        most = max(_BOOM / counts.female_share, _TIMES_THE_USUAL * np.median(list(made.values())))
        found |= {year: _brood(history, year) for year in recent if made[year] > most}
    return found


def _brood(history: History, year: int, stage: str = "recruits") -> str:
    counts = history.counts.fish
    parts = [f"{fish(counts[n][year], 3)} {n}" for n in ("spawners", stage) if year in counts[n]]
    return f"The {year} brood had {listing(parts or ['no count'])}."


def far_from_the_curve(stock: FittedStock) -> dict[int, str]:
    """One slipped digit can raise sigma, and with it every risk and the mean catch."""
    found = {}
    for curve in stock.reference.curves if stock.reference else ():
        for year in curve.part.years[
            (abs(curve.innovations) > _FARTHEST) & curve.part.counted
        ].tolist():
            if year not in (*stock.history.counts.failed, *stock.history.excluded):
                brood = _brood(stock.history, year, curve.part.stage)[:-1]
                found[year] = f"{brood}, over {_FARTHEST} standard deviations from the curve."
    return found


def weighed(stock: FittedStock) -> tuple[list[Notice], list[Doubt]]:
    """A notice for each suspect brood, which is serious if the answer is another without it."""
    suspects = far_from_the_curve(stock) | suspects_in(stock.history, stock.generation)
    if not suspects:
        return [], []
    years = sorted(suspects, reverse=True)
    asked, plain = _settings(stock)
    whole = replace(stock, posterior=stock.reference, notices=[])
    if stock.reference and not stock.reference.is_sampled:
        whole = fitted_stock(stock.history, plain)
    before, notices, doubts = advice_of(replace(whole, settings=plain)), [], list[Doubt]()
    # Two like broods can each hide the other, so they are also tried together.
    for tried in dict.fromkeys([*((y,) for y in years[:_MOST_WEIGHED]), tuple(sorted(years))]):
        if len(tried) > 1 and doubts:
            break
        without = fitted_stock(stock.history.without(tried), plain)
        if _differs(before, after := advice_of(without)):
            shown = before
            if asked != plain:
                shown, after = (advice_of(replace(own, settings=asked)) for own in (whole, without))
            odd = " ".join(suspects[year] for year in tried)
            other = _without(tried, shown, after, not asked.is_review)
            notices.append(_DECISIVE.about(stock.stock, f"{odd} {other}"))
            doubts.append(Doubt(tried, after))
    for year in sorted(set(years).difference(*(doubt.years for doubt in doubts))):
        text = "Check that count, though the assessment does not rest on it alone."
        notices.append(_HARMLESS.about(stock.stock, f"{suspects[year]} {text}"))
    return notices, doubts


def _settings(stock: FittedStock) -> tuple[Settings, Settings]:
    """Those of the figures, and those that decide. Every command must doubt the same counts."""
    asked, usual = stock.settings, Settings()
    if found := stock.reference:
        asked = replace(asked, model=found.plan.model, priors=found.plan.given_priors)
    same = ("rates", "trials", "seed", "harvest_rate_sd", "en_route_mortality", "en_route_sd")
    return asked, replace(asked, **{key: getattr(usual, key) for key in same})


def _smsy_differs(before: Advice, after: Advice) -> bool:
    if before.s_msy is None or after.s_msy is None:
        return before.s_msy != after.s_msy
    return not 1 / _OTHER_SMSY < before.s_msy / after.s_msy < _OTHER_SMSY


def _differs(before: Advice, after: Advice) -> bool:
    """Whether a manager would be told something else."""
    gaps = [abs(own - after.chances.get(rate, own)) for rate, own in before.chances.items()]
    other_rate = before.highest != after.highest and max(gaps, default=0) > _OTHER_CHANCE
    return before.status != after.status or _smsy_differs(before, after) or other_rate


def _without(years: tuple[int, ...], before: Advice, after: Advice, has_status: bool) -> str:
    def but(new: str, old: str) -> str:
        return f"still {old}" if new == old else f"{new}, not {old}"

    parts = [f"the status is {but(after.status, before.status)}"] * has_status
    if _smsy_differs(before, after):
        new, old = (fish(own.s_msy) if own.s_msy else "unknown" for own in (after, before))
        parts.append(f"Smsy is {but(new, old)}")
    if before.chances and after.chances:
        rate = min(before.chances)
        odds = but(chance(after.chances[rate]), chance(before.chances[rate]))
        parts.append(f"the chance of recovery {under_rate(rate)} is {odds}")
        rates = but(rate_in_words(after.highest), rate_in_words(before.highest))
        parts.append(f"the highest exploitation rate is {rates}")
    it = "it" if len(years) == 1 else "them"
    return (
        f"Check {it}. Without {it}, {'; '.join(parts)}. To leave {it} out, set "
        f"{option('exclude')} to {','.join(map(str, years))}."
    )
