"""The models by name, each laid out as curves with their own broods and priors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cultus._broods.notes import option, spans
from cultus._errors import InputError, one_of
from cultus._fit import forms
from cultus._fit.counts import Counts
from cultus._fit.forms import Form, range_of
from cultus._fit.priors import Prior, read_prior
from cultus._mcmc import Floats

# A curve needs this many broods beyond one for each parameter.
SPARE_BROODS = 3
FEW_BROODS = 12


@dataclass(frozen=True)
class Model:
    form: Form
    autocorrelated: bool = False
    lines: int = 1
    smolts: bool = False


MODELS = {
    "ricker": Model(forms.Ricker()),
    "ricker_ar1": Model(forms.Ricker(), autocorrelated=True),
    "ricker_cycle": Model(forms.Ricker(), lines=4),
    "larkin": Model(forms.Larkin()),
    "beverton_holt": Model(forms.BevertonHolt()),
    "depensatory_beverton_holt": Model(forms.DepensatoryBevertonHolt()),
    "smolts_ricker": Model(forms.Ricker(), smolts=True),
    "smolts_beverton_holt": Model(forms.BevertonHolt(), smolts=True),
    "smolts_depensatory_beverton_holt": Model(forms.DepensatoryBevertonHolt(), smolts=True),
}


@dataclass(frozen=True)
class Part:
    """One curve: a stage, or one cycle line of it. Parts share no parameter."""

    form: Form
    autocorrelated: bool
    source: str
    stage: str
    """`source` and `stage` name the parents and the offspring."""
    years: NDArray[np.int64]
    parents: Floats
    offspring: Floats
    priors: dict[str, Prior]
    line: int | None = None
    """The first brood year that was fitted on its cycle line."""

    @property
    def parameters(self) -> tuple[str, ...]:
        noise = ("sigma", "rho") if self.autocorrelated else ("sigma",)
        return (self.form.multiplier, *self.form.shape, *noise)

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
    doubts: tuple[str, ...]


def model_name(model: object) -> str:
    spelt = model.lower().replace("-", "_") if isinstance(model, str) else model
    return one_of("model", spelt, MODELS)


def plan_fit(counts: Counts, model: str, priors: Mapping[str, str] | None = None) -> Plan:
    name = model_name(model)
    chosen = MODELS[name]
    stages = [("spawners", "recruits", chosen.form)]
    if chosen.smolts:
        _require_smolts(counts, name)
        stages = [("spawners", "smolts", chosen.form), ("smolts", "recruits", forms.Power())]
    parts: list[Part] = []
    doubts: list[str] = []
    for source, stage, form in stages:
        years = _usable_years(counts, source, stage, form.lags, doubts)
        for line in range(chosen.lines):
            own = [year for year in years if (year - years[0]) % chosen.lines == line]
            parts.append(_part(counts, name, form, source, stage, own))
    if (fewest := min(len(part.years) for part in parts)) < FEW_BROODS:
        doubts.append(f"A curve rests on only {fewest} broods, so the priors weigh on it.")
    return Plan(counts, name, _with_priors(parts, priors), tuple(doubts))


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


def _usable_years(
    counts: Counts, source: str, stage: str, lags: int, doubts: list[str]
) -> list[int]:
    parents, offspring = counts.fish[source], counts.fish[stage]
    years = sorted(parents.keys() & offspring.keys())
    if barren := [year for year in years if parents[year] == 0]:
        doubts.append(f"Broods {spans(barren)} have zero {source}, and were left out.")
    if failed := [year for year in years if parents[year] > 0 and offspring[year] == 0]:
        doubts.append(
            f"Broods {spans(failed)} have zero {stage}, which has no logarithm, and were left "
            "out. If they truly failed, the fit is too hopeful: put a small count in their place."
        )
    years = [year for year in years if parents[year] > 0 and offspring[year] > 0]
    if short := [y for y in years if any(y - lag not in parents for lag in range(lags + 1))]:
        doubts.append(
            f"Broods {spans(short)} lack spawners in one of the {lags} years before, which the "
            "Larkin curve needs, and were left out."
        )
    return [year for year in years if year not in short]


def _part(
    counts: Counts, model: str, form: Form, source: str, stage: str, years: list[int]
) -> Part:
    chosen = MODELS[model]
    parents = np.array(
        [[counts.fish[source][year - lag] for year in years] for lag in range(form.lags + 1)]
    )
    offspring = np.array([counts.fish[stage][year] for year in years])
    part = Part(form, chosen.autocorrelated, source, stage, np.array(years), parents, offspring, {})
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
    priors = form.priors(parents[0], offspring)
    priors |= {"sigma": Prior("normal", 0, 2), "rho": Prior("normal", 0, 1)}
    return replace(
        part,
        priors={name: priors[name] for name in part.parameters},
        line=years[0] if chosen.lines > 1 else None,
    )


def _with_priors(parts: list[Part], given: Mapping[str, str] | None) -> tuple[Part, ...]:
    """A name without its cycle line stands for every line that has no prior of its own."""
    given = {} if given is None else given
    if not isinstance(given, Mapping):
        raise InputError(f"priors: {given!r} must be like {{'log_alpha': 'normal(1.5, 0.5)'}}.")
    keys = [
        {key: name for name in part.parameters for key in (part.prefix + name, part.label(name))}
        for part in parts
    ]
    for key in given:
        one_of("priors", key, {known: None for own in keys for known in own})
    changed = []
    for part, own in zip(parts, keys, strict=True):
        priors = {n: read_prior(k, given[k], *range_of(n)) for k, n in own.items() if k in given}
        changed.append(replace(part, priors=part.priors | priors))
    return tuple(changed)
