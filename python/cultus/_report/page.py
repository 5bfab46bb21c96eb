"""`report`: runs what is needed, and writes the page."""

from collections.abc import Mapping
from pathlib import Path

from cultus._base import defaults
from cultus._base.errors import InputError
from cultus._base.files import PathLike, as_path
from cultus._decisions.search import SearchResult
from cultus._decisions.search import search as search_rules
from cultus._document.write import checked_path, write_report
from cultus._load import load
from cultus._model.presets import ScenarioLike, as_scenario
from cultus._report.document import document_of
from cultus._report.study import Study, with_requirements
from cultus._run.actions import Actions, Names, Rules
from cultus._run.ranking import Goal
from cultus._run.result import Result, record_of
from cultus._run.simulate import simulate
from cultus._run.workers import checked_seed, checked_threads, checked_trials
from cultus.plots._counts import Counts, counts_for, shipped_counts

SAVED = ".cultus"


def report(
    source: Result | ScenarioLike,
    path: PathLike,
    *,
    rules: Rules = None,
    strategies: Names = None,
    search: bool = False,
    counts: Counts | None = None,
    by: str | None = None,
    at_least: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    trials: int | None = None,
    precision: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Path:
    """Writes a report, with the answer first, and gives its path.

    Args:
        source: A `Result`, a saved `.cultus` file, or a scenario to run. A result brings its own
            rules, strategies, trials and seed.
        path: A web page (`.html`), a Word document (`.docx`), or its figures and tables (`.zip`).
        search: Also finds the best rule, as `cultus.search` does. Every action is then run on the
            next seed, whose draws played no part in choosing it.
        counts: Fence counts to set against the forecast: a dict of fish by year, a table or a file.
        by, at_least, at_most: How to rank the actions, as in `Result.ranking`.

    The other arguments are those of `simulate`.

    Examples:
        >>> cultus.report("examples/one_stock.toml", "stock.html", trials=1000).name
        'stock.html'
    """
    target, threads = checked_path(path), checked_threads(threads)
    result = _as_result(source)
    if result is None:
        scenario = as_scenario(source)  # type: ignore[arg-type]
        actions = Actions.of(scenario, rules, strategies)
        trials = checked_trials(defaults.TRIALS if trials is None else trials)
        seed = checked_seed(defaults.SEED if seed is None else seed)
    else:
        _refuse(rules=rules, strategies=strategies, trials=trials, precision=precision, seed=seed)
        scenario, actions = result.scenario, record_of(result).actions
        trials, seed = result.trial_count, result.seed
    goal = Goal.of(scenario, by, at_least, at_most)
    shipped = shipped_counts(scenario) if counts is None else None
    counted = shipped if counts is None else counts_for(scenario, counts, scenario.stock)

    chosen, found = actions.rules, None
    if search:
        found = search_rules(
            scenario, strategies=actions.strategies, by=by, at_least=at_least, at_most=at_most,
            trials=trials, precision=precision, seed=seed, threads=threads, progress=progress,
        )  # fmt: skip
        chosen, seed = tuple(dict.fromkeys([*chosen, found.nearest])), found.result.seed
    if result is None or found:
        result = simulate(
            scenario, chosen, strategies=actions.strategies,
            trials=trials, precision=precision, seed=seed, threads=threads, progress=progress,
        )  # fmt: skip
    result = with_requirements(result, goal, threads)
    study = Study(result, goal, found, counted, bool(shipped), threads, progress)
    return write_report(document_of(study), target)


def _as_result(source: object) -> Result | None:
    if isinstance(source, str | Path) and as_path(source).suffix.lower() == SAVED:
        source = load(source)
    if isinstance(source, SearchResult):
        raise InputError("source: is a search. Give its scenario, with search=True.")
    if not isinstance(source, Result) and hasattr(source, "summary"):
        raise InputError(f"source: {source!r:.60} is not a result of simulate, so has no report.")
    return source if isinstance(source, Result) else None


def _refuse(**given: object) -> None:
    for name, value in given.items():
        if value is not None:
            raise InputError(
                f"{name}: cannot be changed in a finished result. Leave it out, or give a scenario."
            )
