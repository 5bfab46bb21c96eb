"""A result as an archive, and back."""

from typing import NamedTuple

import numpy as np
import polars as pl

from cultus._base.archive import Archive
from cultus._base.schema import as_dict
from cultus._model.rule_keys import rule_from_dict, rule_to_dict
from cultus._model.scenario import Scenario, cases_of
from cultus._run.actions import Actions
from cultus._run.record import Record
from cultus._run.tallies import Tallies
from cultus._run.workers import checked_seed, checked_trials

# From this format on, trials are in antithetic pairs, and the squares are of the pairs' means.
_IN_PAIRS = 2


class Rerun(NamedTuple):
    """A table from running the seed again, with the version and instruction set that did so."""

    table: pl.DataFrame
    made_by: str


def to_archive(record: Record, summary: pl.DataFrame, reruns: dict[str, Rerun]) -> Archive:
    tallies = record.tallies
    sums = tallies.sums.reshape(-1, 2)
    job = {
        "version": record.version,
        "instruction_set": record.instruction_set,
        "seed": record.seed,
        "trials": record.trials,
        "scenario": as_dict(record.scenario),
        "rules": [rule_to_dict(rule) for rule in record.actions.rules],
        "strategies": record.actions.strategies,
        "outcomes": tallies.outcomes,
        "trials_by_case": tallies.counts,
        "reruns": {name: rerun.made_by for name, rerun in reruns.items()},
    }
    tables = {
        "summary": summary,
        "tallies": pl.DataFrame({"sum": sums[:, 0], "sum_of_squares": sums[:, 1]}),
    }
    tables |= {name: rerun.table for name, rerun in reruns.items()}
    return Archive("result", job, tables, _IN_PAIRS if tallies.in_pairs else 1)


def from_archive(archive: Archive) -> tuple[Record, pl.DataFrame, dict[str, Rerun]]:
    job, tables = archive.record, archive.tables
    scenario = Scenario(**job["scenario"])
    actions = Actions.of(scenario, map(rule_from_dict, job["rules"]), list(job["strategies"]))
    outcomes, counts = tuple(job["outcomes"]), tuple(job["trials_by_case"])
    sums = np.ascontiguousarray(tables["tallies"].select("sum", "sum_of_squares").to_numpy())
    shape = (len(cases_of(scenario)), len(actions), len(outcomes), 2)
    tallies = Tallies(outcomes, sums.reshape(shape), counts, archive.format >= _IN_PAIRS)
    seed, trials = checked_seed(job["seed"]), checked_trials(job["trials"])
    record = Record(
        scenario, actions, seed, trials, str(job["version"]), str(job["instruction_set"]), tallies
    )
    fits = len(counts) == len(sums) // len(actions) // len(outcomes) and sum(counts) == trials
    if not (
        fits and min(counts) >= 0 and record.estimates and len(tables["summary"]) == len(actions)
    ):
        raise ValueError("the tables do not fit the job")
    reruns = {name: Rerun(tables[name], made_by) for name, made_by in job["reruns"].items()}
    return record, tables["summary"], reruns
