"""A fit as an archive, and back. It keeps its own priors, whatever the defaults later become."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import polars as pl

from cultus._base.archive import Archive
from cultus._base.arrays import Floats
from cultus._base.notices import Notice, caution
from cultus._engine import VERSION
from cultus._fit.counts import Counts
from cultus._fit.covariates import Covariate
from cultus._fit.curve import Curve
from cultus._fit.models import Part, plan_fit
from cultus._fit.posterior import Posterior
from cultus._fit.priors import range_of, read_prior
from cultus._fit.runs import Runs
from cultus._fit.states import States

KIND = "fit"
_HOW = ("chains", "seed", "divergences", "effective")
_PLAIN = {"median": "s_msy", "mean": "s_msy_mean_curve"}


def to_archive(found: Posterior, notices: Sequence[Notice]) -> Archive:
    record: dict[str, Any] = {
        "version": VERSION,
        "model": found.plan.model,
        "counts": {key: own for key, own in asdict(found.counts).items() if _is_kept(key, own)},
        "priors": [{n: str(p) for n, p in part.priors.items()} for part in found.plan.parts],
        "given_priors": found.plan.given_priors,
        "warnings": [notice.message for notice in notices],
        "notices": [notice.to_dict() for notice in notices],
        "about_counts": [notice.to_dict() for notice in found.plan.notices],
        "about_draws": [notice.to_dict() for notice in found.about_draws],
        "excluded": found.plan.excluded,
        **{name: getattr(found, name) for name in _HOW},
    }
    tables = {"draws": pl.DataFrame(found.parameters)}
    if found.plan.rows is not None:
        tables["rows"] = found.plan.rows
    if found.plain_s_msy() is not None:
        tables["plain"] = pl.DataFrame({n: found.plain_s_msy(curve) for curve, n in _PLAIN.items()})
    for curve in found.curves:
        by_brood = {"drift": curve.drift, "residuals": curve.residuals if found.plan.seen else None}
        for name, rows in by_brood.items():
            if rows is not None:
                columns = dict(zip(map(str, curve.part.years), rows, strict=True))
                tables[_table_of(curve.part, name)] = pl.DataFrame(columns)
    if found.plan.seen:
        record["broods"] = [
            [c.part.parents.tolist(), c.part.offspring.tolist()] for c in found.curves
        ]
    if states := found.states:
        record["runs"] = {"ages": states.runs.ages, "series": list(states.runs.fish)}
        record["states"] = list(states.parameters)
        tables |= _state_tables(states)
    return Archive(KIND, record, tables)


def saved_notices(archive: Archive, key: str = "notices") -> tuple[Notice, ...]:
    """A file from before there were notices has only their words."""
    record = archive.record
    if "notices" in record:
        return tuple(map(Notice.from_dict, record[key]))
    stock, said = record["counts"]["stock"], [] if key == "about_draws" else record["warnings"]
    return tuple(caution("saved_warning", text, stock) for text in said)


def from_archive(archive: Archive) -> Posterior:
    record, tables = archive.record, archive.tables
    counts = record["counts"]
    counts["fish"] = {name: _by_year(own) for name, own in counts["fish"].items()}
    counts["by_age"] = {int(age): _by_year(own) for age, own in counts["by_age"].items()}
    counts["failed"] = tuple(counts.get("failed", ()))
    counts["parts"] = {name: _by_year(own) for name, own in counts.get("parts", {}).items()}
    counts["covariates"] = tuple(
        Covariate(own["name"], _by_year(own["values"]), own["lag"], tuple(own["stages"]))
        for own in counts.get("covariates", ())
    )
    plan = plan_fit(Counts(**counts), record["model"])
    curves: list[Curve] = []
    states = _states(record, tables, plan.counts.stock) if "runs" in record else None
    for part, texts in zip(plan.parts, record["priors"], strict=True):
        priors = {name: read_prior(name, text, *range_of(name)) for name, text in texts.items()}
        values = {name: tables["draws"][part.label(name)].to_numpy() for name in part.parameters}
        drift = _by_brood(tables, part, "drift") if "drift_sd" in values else None
        residuals = states.residuals(part, values) if states else None
        if plan.seen:
            residuals = _by_brood(tables, part, "residuals")
            parents, offspring = map(np.array, record["broods"][len(curves)])
            part = replace(part, parents=parents, offspring=offspring)
        curves.append(Curve(replace(part, priors=priors), values, drift, residuals))
    parts = tuple(curve.part for curve in curves)
    plain = tables.get("plain", pl.DataFrame())
    return Posterior(
        replace(
            plan,
            parts=parts,
            given_priors=record["given_priors"],
            runs=states.runs if states else None,
            notices=saved_notices(archive, "about_counts"),
            rows=tables.get("rows"),
            excluded=tuple(record.get("excluded", ())),
        ),
        tuple(curves),
        saved_plain={curve: plain[n].to_numpy() for curve, n in _PLAIN.items() if n in plain},
        states=states,
        about_draws=saved_notices(archive, "about_draws"),
        **{name: record[name] for name in _HOW},
    )


def _is_kept(key: str, value: object) -> bool:
    """A fit that has no use for the newer keys stays as earlier versions can read it."""
    return bool(value) or key not in ("parts", "hatchery_from", "covariates")


def _table_of(part: Part, name: str) -> str:
    return part.prefix.replace(".", "_") + name


def _by_brood(tables: dict[str, pl.DataFrame], part: Part, name: str) -> Floats:
    return np.array([tables[_table_of(part, name)][str(year)].to_numpy() for year in part.years])


def _state_tables(states: States) -> dict[str, pl.DataFrame]:
    """Their columns are known by their order."""
    runs = states.runs
    by_column = {
        "run_counts": np.array(list(runs.fish.values())),
        "run_cvs": np.array(list(runs.cvs.values())),
        "run_ages": runs.aged.T,
        "spawners": states.spawners,
        "harvest": states.harvest,
        "fish": states.fish.reshape(-1, states.fish.shape[-1]),
    }
    tables = {name: pl.DataFrame(own, orient="col") for name, own in by_column.items()}
    return tables | {"run_years": pl.DataFrame({"year": runs.years})}


def _states(record: dict[str, Any], tables: dict[str, pl.DataFrame], stock: str) -> States:
    def columns(table: str) -> Floats:
        return tables[table].to_numpy().T

    ages, series = record["runs"]["ages"], record["runs"]["series"]
    fish, cvs = (dict(zip(series, columns(n), strict=True)) for n in ("run_counts", "run_cvs"))
    runs = Runs(
        stock, tables["run_years"]["year"].to_numpy(), ages, columns("run_ages").T, fish, cvs
    )
    by_age = columns("fish").reshape(len(runs.broods), len(ages), -1)
    parameters = {name: tables["draws"][name].to_numpy() for name in record["states"]}
    return States(runs, columns("spawners"), columns("harvest"), by_age, parameters)


def _by_year(counts: dict[str, float]) -> dict[int, float]:
    """JSON's keys are text."""
    return {int(year): fish for year, fish in counts.items()}
