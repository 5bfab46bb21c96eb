"""A stock of two drifting stages: the history that it is fitted to, and its scenario's start."""

from dataclasses import replace
from typing import Any

import numpy as np

from cultus._base.errors import InputError, whole_number
from cultus._base.notices import note
from cultus._base.text import option
from cultus._fit.counts import Counts
from cultus._fit.forms import MODELS, TWO_STAGES
from cultus._fit.posterior import Posterior
from cultus._fit.stage_counts import adults_of, jack_ages, smolt_shift_of
from cultus._fit.two_stages import offspring_of
from cultus._stocks import paired
from cultus._stocks.history import History
from cultus._tables.limits import FIRST_YEAR, LAST_YEAR

_BY_BROOD = note(
    "smolts_by_brood",
    title="Smolts were taken to stand in the row of their brood year.",
    advice=f"If they stand in the year that they left, set {option('smolt_shift')}.",
)


def for_model(history: History, model: str, hatchery_from: object = None) -> History:
    """With its smolts dated and its first mixed brood set, if the model can use those."""
    if hatchery_from is not None and model != TWO_STAGES:
        raise InputError(
            f"hatchery_from: only {TWO_STAGES!r}, which needs smolts, can keep hatchery fish "
            f"apart. Otherwise leave the mixed broods out, with {option('exclude')}."
        )
    counts, notices = history.whole, history.notices
    if model == TWO_STAGES and counts.has_smolts and counts.smolt_shift is None:
        assert history.rows is not None
        share = None if counts.female_share_is_assumed else counts.female_share
        counts = History.of(history.rows, smolt_shift_of(history.rows), share).whole
        counts = replace(counts, covariates=history.whole.covariates)
        notices += (_BY_BROOD.about(history.stock),)
    if hatchery_from is not None:
        first = whole_number("hatchery_from", hatchery_from, FIRST_YEAR, LAST_YEAR)
        counts = replace(counts, hatchery_from=first)
    return history if counts is history.whole else replace(history, whole=counts, notices=notices)


def parents_in(counts: Counts, model: str) -> Counts:
    """The counts that a projection starts from, less the jacks if the model knows of them."""
    return adults_of(counts) if MODELS[model].has_two_drifts else counts


def from_the_present(keys: dict[str, Any], found: Posterior, given: range, times: float) -> None:
    """Changes a stock's keys, so that a trial takes one joint draw and keeps the counted smolts.

    `given` are the years of given spawners, and smolts are held to `times` their record.
    """
    assert found.plan.seen
    lake, counts = found.curves[0], found.counts
    smolts, released = counts.fish["smolts"], counts.parts.get("hatchery_smolts", {})
    drawn = dict(zip(lake.part.years.tolist(), offspring_of(lake), strict=True))
    counted: dict[str, dict[str, Any]] = {}
    for brood in (year for year in given if year in drawn or year in smolts):
        natural: Any = drawn.get(brood, 0.0)
        if brood in found.plan.seen.lake:
            natural = smolts[brood] - released.get(brood, 0)
        elif brood not in drawn and keys["spawners"][brood - given[0]]:
            continue  # a ceiling from before the last natural count says nothing of its origins
        hatchery = np.maximum(smolts.get(brood, 0) - natural, 0)
        counted[str(brood)] = {
            name: paired.kept(fish) if np.ndim(fish) else max(float(fish), 0)
            for name, fish in (("natural", natural), ("hatchery", hatchery))
            if name == "natural" or np.any(fish)
        }
    keys["counted_smolts"] = counted or None
    if any("hatchery" in own for own in counted.values()):
        keys["hatchery"] = {}
    keys["smolts"]["ceiling"] = times * max(lake.part.offspring.max(), *smolts.values())
    keys["recruits"] |= {"paired": True, "ceiling": None}
    # Counted recruits are of natural origin to a scenario, so a mixed brood's are drawn instead.
    mixed = {brood for brood, own in counted.items() if "hatchery" in own}
    recruits = {b: own for b, own in (keys["counted_recruits"] or {}).items() if b not in mixed}
    keys["counted_recruits"] = recruits or None
    _leave_out_jacks(keys, counts)


def _leave_out_jacks(keys: dict[str, Any], counts: Counts) -> None:
    ages = {int(age): share for age, share in keys["ages"].items()}
    if not (jacks := jack_ages(counts, ages)):
        return
    adult = sum(share for age, share in ages.items() if age not in jacks)
    keys["ages"] = {str(age): share / adult for age, share in ages.items() if age not in jacks}
    draws = keys["recruits"]["draws"]
    draws["alpha"] = paired.rounded(adult * np.array(draws["alpha"]))

    def adults(fish: Any) -> Any:
        if isinstance(fish, dict):
            return {age: own for age, own in fish.items() if int(age) not in jacks}
        return adult * fish

    recruits = {brood: adults(fish) for brood, fish in (keys["counted_recruits"] or {}).items()}
    keys["counted_recruits"] = {brood: fish for brood, fish in recruits.items() if fish} or None
