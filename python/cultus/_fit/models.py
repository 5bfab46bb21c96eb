"""A model laid out as curves, each with its own broods and priors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cultus._base.arrays import Floats
from cultus._base.errors import InputError, one_of
from cultus._base.notices import Notice, caution, note
from cultus._base.text import option, spans
from cultus._fit import forms
from cultus._fit.counts import ByYear, Counts
from cultus._fit.covariates import EFFECT, USUAL_SD, Term
from cultus._fit.forms import MODELS, Form, Values
from cultus._fit.priors import Prior, normal, range_of, read_prior
from cultus._fit.runs import Runs
from cultus._fit.stage_counts import Pairs, StageCounts, about_stages, stage_counts

# A curve needs this many broods beyond one for each parameter.
SPARE_BROODS = 3
# Of each stage by itself. Sums alone cannot tell the lake from the sea.
_FEWEST_SMOLT_COUNTS = 3
_FLAT = 20


@dataclass(frozen=True)
class Part:
    """One curve: a stage, or one cycle line of it. Parts share no parameter."""

    form: Form
    noise: tuple[str, ...]
    source: str
    stage: str
    """`source` and `stage` name the parents and the offspring."""
    years: NDArray[np.int64]
    parents: Floats
    offspring: Floats
    priors: dict[str, Prior]
    line: int | None = None
    """The first brood year that was fitted on its cycle line."""
    estimated: tuple[int, ...] = ()
    """The broods whose smolts were not counted, or not by origin, and are medians of the fit."""
    terms: tuple[Term, ...] = ()
    """Its covariates."""

    @property
    def counted(self) -> NDArray[np.bool_]:
        return ~np.isin(self.years, self.estimated)

    @property
    def parameters(self) -> tuple[str, ...]:
        return (self.form.multiplier, *self.form.shape, *self.noise, *self.covariates)

    @cached_property
    def covariates(self) -> dict[str, Floats]:
        """By the parameter that multiplies it, each one's value for each brood."""
        return {term.parameter: term.at(self.years.tolist()) for term in self.terms}

    def effects(self, values: Values) -> Floats | float:
        """What the covariates add to the log of offspring, by brood and draw."""
        return sum((x[:, None] * values[name] for name, x in self.covariates.items()), 0.0)

    def residuals(self, values: Values) -> Floats:
        """The log of offspring over the curve's median without any drift, by brood and draw."""
        flat = {name: np.ravel(draws) for name, draws in values.items()}
        medians = self.form.log_median(flat, self.parents[..., None])
        return np.asarray(np.log(self.offspring)[:, None] - self.effects(flat) - medians)

    @property
    def prefix(self) -> str:
        return f"{self.stage}." if "smolts" in (self.source, self.stage) else ""

    @property
    def suffix(self) -> str:
        return "" if self.line is None else f"[{self.line}]"

    def label(self, name: str) -> str:
        return self.prefix + name + self.suffix


@dataclass(frozen=True)
class Plan:
    """All that is settled before any draw is made."""

    counts: Counts
    model: str
    parts: tuple[Part, ...]
    notices: tuple[Notice, ...]
    given_priors: dict[str, str]
    runs: Runs | None = None
    """What a state-space fit is of. Its `counts` are then estimates."""
    rows: pl.DataFrame | None = None
    """The stock's table as it was read, from which it can be fitted again without a brood."""
    excluded: tuple[int, ...] = ()
    seen: StageCounts | None = None
    """What a fit of two drifting stages is of."""


def completed(drawn: Values) -> dict[str, Floats]:
    """The curve's parameters, from the quantities that have priors."""
    values = dict(drawn)
    if "capacity" in values:
        values["beta"] = 1 / values.pop("capacity")
    if "total_sd" in values:
        total, share = values.pop("total_sd"), values.pop("drift_share")
        values["drift_sd"] = total * np.sqrt(share)
        values["sigma"] = total * np.sqrt((1 - share) * (1 - values["rho"] ** 2))
    return values


def model_name(model: object) -> str:
    spelt = model.lower().replace("-", "_") if isinstance(model, str) else model
    return one_of("model", spelt, MODELS)


def plan_fit(counts: Counts, model: str, priors: Mapping[str, str] | None = None) -> Plan:
    name = model_name(model)
    chosen = MODELS[name]
    form = chosen.form
    if form.lags and counts.parity is not None:
        form = forms.AlternateYearLarkin()
    stages = [("spawners", "recruits", form)]
    if chosen.smolts:
        _require_smolts(counts, name)
        stages = [("spawners", "smolts", form), ("smolts", "recruits", forms.Power())]
    parts: list[Part] = []
    notices: list[Notice] = []
    if counts.female_share_is_assumed:
        notices.append(
            caution(
                "female_share_assumed",
                "The spawners are females, and the table has no count of both sexes to say what "
                f"share of the escapement they are. It is taken to be {counts.female_share:g}. If "
                f"you know better, fit again with {option('female_share')}.",
            )
        )
    seen = stage_counts(counts) if chosen.has_two_drifts else None
    if seen:
        parts, stages = _drifting_stages(counts, seen), []
        notices += about_stages(counts, seen)
    for source, stage, form in stages:
        years = _usable_years(counts, source, stage, form.lags, notices)
        for line in range(0, chosen.lines, 1 if counts.parity is None else 2):
            own = [year for year in years if (year - years[0]) % chosen.lines == line]
            parts.append(_part(counts, name, form, source, stage, own))
    if counts.covariates and chosen.lines > 1:
        raise InputError(f"covariates: {name!r} cannot take them. Fit 'larkin_drift' instead.")
    parts = [_with_covariates(part, counts, chosen.smolts) for part in parts]
    if not isinstance(priors, Mapping | None):
        raise InputError(f"priors: {priors!r} must be like {{'log_alpha': 'normal(1.5, 0.5)'}}.")
    given = dict(priors or {})
    return Plan(counts, name, _with_priors(parts, given), tuple(notices), given, seen=seen)


def _with_covariates(part: Part, counts: Counts, has_stages: bool) -> Part:
    """Productivity is that of the whole life, so a model of one stage takes those of either."""
    terms = tuple(
        Term.of(own, counts.stock, part.years.tolist())
        for own in counts.covariates
        if not (has_stages and own.stages) or part.stage in own.stages
    )
    priors = {term.parameter: normal(term.parameter, 0, USUAL_SD) for term in terms}
    return replace(part, terms=terms, priors=part.priors | priors)


def _drifting_stages(counts: Counts, seen: StageCounts) -> list[Part]:
    """Smolts that were not counted stand in as the recruits, until the fit has estimated them."""
    found = []
    for form, source, stage, own, others in (
        (forms.Ricker(), "spawners", "smolts", seen.lake, seen.both | seen.ceilings),
        (forms.Survival(), "smolts", "recruits", seen.sea, seen.both),
    ):
        pairs: Pairs = dict(sorted((others | own).items()))
        needed = len(form.shape) + 1 + len(forms.DRIFTING) + SPARE_BROODS
        if len(own) < _FEWEST_SMOLT_COUNTS or len(own | seen.both) < needed:
            raise InputError(
                f"{counts.stock!r} has too few broods to fit {forms.TWO_STAGES!r}. It needs "
                f"{needed} in all, and {_FEWEST_SMOLT_COUNTS} with counts of both "
                f"{source} and {'natural ' * (stage == 'smolts')}{stage}. There are "
                f"{len(own | seen.both)} and {len(own)}."
            )
        parents, offspring = np.array(list(pairs.values())).T
        years, estimated = np.array(list(pairs)), tuple(sorted(pairs.keys() - own.keys()))
        part = Part(form, forms.DRIFTING, source, stage, years, parents[None], offspring, {})
        part = replace(part, estimated=estimated)
        level = np.log(offspring / parents)[part.counted].mean()
        priors = _drift_priors(part, 1) | {form.multiplier: normal(form.multiplier, level, _FLAT)}
        if stage == "recruits":
            del priors["log_alpha"]
        found.append(replace(part, priors=priors))
    return found


def _require_smolts(counts: Counts, model: str) -> None:
    if not counts.has_smolts:
        raise InputError(
            f"model: {model!r} needs smolts, and {counts.stock!r} has none in the table. "
            f"Name their column with {option('smolts_column')} on reading, or fit 'ricker'."
        )
    if counts.smolt_shift is None:
        raise InputError(
            "smolt_shift: is needed, since tables date smolts in two ways and the wrong one pairs "
            f"them with the wrong spawners. Set {option('smolt_shift')} to 0 if they stand in the "
            "row of their brood year. If they stand in the row of the year that they migrated, "
            "set it to the years from spawning to migration: 2 for sockeye smolts of age 1."
        )


def _offspring(counts: Counts, stage: str) -> ByYear:
    """Zero has no logarithm, so a brood that failed stands in as a tenth of the worst other."""
    spawners, made = counts.fish["spawners"], counts.fish[stage]
    others = [year for year in made if made[year] and spawners.get(year)]
    if stage != "recruits" or not (counts.failed and others):
        return made
    fewest, worst = min(made[y] for y in others), min(made[y] / spawners[y] for y in others)
    return made | {year: min(fewest, worst * spawners[year]) / 10 for year in counts.failed}


def _usable_years(
    counts: Counts, source: str, stage: str, lags: int, notices: list[Notice]
) -> list[int]:
    parents, offspring = counts.fish[source], _offspring(counts, stage)
    years = sorted(y for y in parents.keys() & offspring.keys() if counts.parity in (None, y % 2))
    if barren := [year for year in years if parents[year] == 0]:
        notices.append(
            note(
                "broods_left_out", f"Broods {spans(barren)} have zero {source}, and were left out."
            )
        )
    if failed := [year for year in years if parents[year] > 0 and offspring[year] == 0]:
        notices.append(
            caution(
                "failed_broods_left_out",
                f"Broods {spans(failed)} have zero {stage}, which has no logarithm, and were left "
                "out. If they truly failed, the fit is too hopeful: put a small count in their "
                "place.",
            )
        )
    years = [year for year in years if parents[year] > 0 and offspring[year] > 0]
    earlier = range(1, lags + 1)
    if short := [y for y in years if any(counts.spawners_in(y - lag) is None for lag in earlier)]:
        notices.append(
            note(
                "broods_left_out",
                f"Broods {spans(short)} lack spawners in one of the {lags} years before, which the "
                "Larkin curve needs, and were left out.",
            )
        )
    return [year for year in years if year not in short]


def _part(
    counts: Counts, model: str, form: Form, source: str, stage: str, years: list[int]
) -> Part:
    chosen = MODELS[model]
    lagged = [[counts.spawners_in(y - lag) for y in years] for lag in range(1, form.lags + 1)]
    parents = np.array([[counts.fish[source][year] for year in years], *lagged])
    offspring = np.array(list(map(_offspring(counts, stage).get, years)))
    part = Part(form, chosen.noise, source, stage, np.array(years), parents, offspring, {})
    if len(years) < (needed := len(part.parameters) + SPARE_BROODS):
        where = " on each cycle line" if chosen.lines > 1 else ""
        found = f"{len(years)} ({spans(years)})" if years else "none"
        lags = f", and spawners in the {form.lags} years before" if form.lags else ""
        raise InputError(
            f"{counts.stock!r} has too few broods to fit {model!r}. It needs {needed}{where} "
            f"with {source} and {stage} above zero{lags}, and there are {found}."
        )
    if np.ptp(parents[0]) == 0:
        raise InputError(
            f"{counts.stock!r} has {parents[0, 0]:,g} {source} in every brood, so no curve can be "
            "fitted. Check which column was read."
        )
    priors = _drift_priors(part, counts.female_share) if chosen.drifts else _wide_priors(part)
    if "rho" in priors and not (np.diff(years) % 2).any():
        # Broods an even number of years apart show only the square of rho, so its sign is chosen.
        priors["rho"] = replace(priors["rho"], low=0.0)
    return replace(part, priors=priors, line=years[0] if chosen.lines > 1 else None)


def _wide_priors(part: Part) -> dict[str, Prior]:
    priors = part.form.priors(part.parents[0], part.offspring)
    priors |= {"sigma": normal("sigma", 0, 2), "rho": normal("rho", 0, 1)}
    return {name: priors[name] for name in part.parameters}


def _drift_priors(part: Part, female_share: float) -> dict[str, Prior]:
    """These were chosen by hindcast. Wide ones would let the drift pass for crowding."""
    return {
        # Real stocks of every species average about this, in recruits for each fish of either sex.
        "log_alpha": normal("log_alpha", 1.2 - math.log(female_share), 0.5),
        **part.form.firm_priors(float(part.parents[0].max())),
        "total_sd": normal("total_sd", 0, 2),
        "drift_share": Prior("beta", 2, 2, 0, 1),
        "rho": Prior("normal", 0.2, 0.25, -0.5, 0.85),
    }


def _with_priors(parts: list[Part], given: dict[str, str]) -> tuple[Part, ...]:
    """A name without its cycle line stands for every line that has no prior of its own."""
    given = _on_each_effect(parts, given)
    keys = [
        {key: name for name in _may_have_priors(p) for key in (p.prefix + name, p.label(name))}
        for p in parts
    ]
    for key in given:
        one_of("priors", key, {known: None for own in keys for known in own})
    changed = []
    for part, own in zip(parts, keys, strict=True):
        priors = {n: _read(part, k, n, given[k]) for k, n in own.items() if k in given}
        changed.append(replace(part, priors=_merged(part.priors, priors)))
    return tuple(changed)


def _on_each_effect(parts: list[Part], given: dict[str, str]) -> dict[str, str]:
    """`gamma` stands for every covariate, and an effect without its stage for either stage."""
    effects = {part.label(name): name for part in parts for name in part.covariates}
    general = [key for key in (EFFECT, *effects.values()) if effects and key in given]
    found = {
        label: given[key] for key in general for label in effects if key in (EFFECT, effects[label])
    }
    return found | {key: text for key, text in given.items() if key not in general}


def _may_have_priors(part: Part) -> list[str]:
    return [*part.priors, *part.parameters, *["capacity"] * ("beta" in part.parameters)]


def _read(part: Part, key: str, name: str, text: str) -> Prior:
    """A normal is cut where the default is."""
    prior = read_prior(key, text, *range_of(name))
    if prior.family == "normal" and (default := part.priors.get(name)):
        return read_prior(key, text, default.low, default.high)
    return prior


def _merged(defaults: dict[str, Prior], given: dict[str, Prior]) -> dict[str, Prior]:
    """Some quantities say the same thing in other terms, and then take the default's place."""
    priors = dict(defaults)
    # Two of these give the two parts of the noise the same total variance as the default does.
    halves = {name: normal(name, 0, math.sqrt(2)) for name in ("sigma", "drift_sd")}
    for usual, others in ((["beta"], ["capacity"]), (["total_sd", "drift_share"], list(halves))):
        if usual[0] in priors and (named := [name for name in others if name in given]):
            if twice := [name for name in usual if name in given]:
                raise InputError(f"priors: {named[0]} and {twice[0]} set the same thing. Keep one.")
            priors = {name: prior for name, prior in priors.items() if name not in usual}
            priors |= {name: halves[name] for name in others if name in halves}
    return priors | given
