"""`Result`: the tables of one run."""

import json
from collections.abc import Callable, Iterable, Mapping

import polars as pl

from cultus._base.errors import InputError, interval, one_of
from cultus._base.files import PathLike
from cultus._base.notices import Notice, as_table, caution, serious, warn
from cultus._base.process import refuse_if_forked
from cultus._engine import VERSION
from cultus._model.layout import stocks_of
from cultus._model.measures import hatchery_stocks
from cultus._model.objectives import HATCHERY_QUANTITIES
from cultus._model.rules import Rule
from cultus._model.scenario import Scenario, cautions_of
from cultus._model.warnings import of_actions
from cultus._run import hypotheses, ranking, reruns
from cultus._run.actions import Names, Selection, chosen_names
from cultus._run.engine import Engine
from cultus._run.record import Record
from cultus._run.storage import Rerun, to_archive

_MORE_THAN_ALL_SALMON = 1e12
_RUNAWAY = serious(
    "runaway",
    "The mean catch is over a trillion fish a year.",
    title="A stock grows without limit.",
    advice="Check the unit, the density dependence and the sigma of each curve.",
)


class Result:
    """Made by `simulate` and `load`.

    An `actions` argument takes rows of the summary, strategy names or rules, one or several.
    """

    def __init__(
        self,
        record: Record,
        *,
        threads: int | None = None,
        summary: pl.DataFrame | None = None,
        reruns: Mapping[str, Rerun] | None = None,
    ) -> None:
        self._record, self._threads = record, threads
        self._summary, self._reruns = summary, dict(reruns or {})
        self._engine: Engine | None = None

    @property
    def scenario(self) -> Scenario:
        return self._record.scenario

    @property
    def rules(self) -> tuple[Rule, ...]:
        return self._record.actions.rules

    @property
    def strategies(self) -> tuple[str, ...]:
        return self._record.actions.strategies

    @property
    def seed(self) -> int:
        return self._record.seed

    @property
    def trial_count(self) -> int:
        return self._record.trials

    @property
    def version(self) -> str:
        """The version of Cultus that made the run."""
        return self._record.version

    @property
    def instruction_set(self) -> str:
        return self._record.instruction_set

    def summary(self) -> pl.DataFrame:
        """A row for each action, in the order of the rules, and of the strategies within a rule."""
        refuse_if_forked()
        if self._summary is None:
            self._summary = self._record.summary()
        return self._summary.clone()

    def trials(self, actions: Selection = None) -> pl.DataFrame:
        """A row for each action and trial."""
        return self._by_action(reruns.trials, actions)

    def by_stock(self, actions: Selection = None) -> pl.DataFrame:
        """A row for each action and stock: its probabilities, mean spawners and catch.

        A probability is null for a stock that the objective does not test. `meets` says whether
        the stock meets every required probability of its own, and is null where it has none.
        """
        return ranking.with_stock_verdicts(self.scenario, self._by_action(reruns.by_stock, actions))

    def trajectories(
        self,
        actions: Selection = None,
        *,
        stocks: Names = None,
        quantity: str = "spawners",
        level: float = 0.95,
    ) -> pl.DataFrame:
        """The median and a central interval, by action, stock and year.

        `quantity` is spawners, run, catch, ocean_catch, terminal_catch, incidental_deaths,
        escapement, fence_count, losses, harvest_rate or exploitation_rate. With a hatchery there
        are also natural_spawners, wild_spawners, policy_wild_spawners, hatchery_spawners,
        broodstock, releases, pnob, phos, pni, pni_one_way and fitness, with an eggs table eggs,
        and with an assessment estimated_s_gen and estimated_s_msy.
        """
        interval(level)
        chosen = chosen_names("stocks", stocks, stocks_of(self.scenario))
        quantity = one_of("quantity", quantity, reruns.QUANTITIES)
        if quantity in HATCHERY_QUANTITIES and not hatchery_stocks(self.scenario):
            raise InputError(f"quantity: {quantity} needs a hatchery, and this scenario has none.")
        if quantity == "eggs" and not any(stocks_of(self.scenario)[name].eggs for name in chosen):
            raise InputError("quantity: eggs needs a stock that has an [eggs] table.")
        if quantity.startswith("estimated_") and self.scenario.assessment is None:
            raise InputError(f"quantity: {quantity} needs an [assessment] in the scenario.")
        return self._by_action(reruns.trajectories, actions, chosen, quantity, float(level))

    def spawners_per_parent(
        self, actions: Selection = None, *, from_year: int | None = None, to_year: int | None = None
    ) -> pl.DataFrame:
        """The mean of focal spawners over those a generation before. Recovery needs more than 1."""
        years = reruns.feasibility_years(self._record, from_year, to_year)
        return self._by_action(reruns.spawners_per_parent, actions, years[0], years[-1])

    def compare(self, baseline: int | str | Rule = 0) -> pl.DataFrame:
        """Each action less the baseline, by measure, with the paired standard error."""
        found = self._record.actions.select([baseline], "baseline")
        if len(found) > 1:
            raise InputError(
                f"baseline: {baseline!r} is rows {found} of the summary. Give one row."
            )
        return ranking.with_verdict(self._rerun(reruns.differences, found[0]))

    def ranking(
        self,
        *,
        by: str | None = None,
        at_least: Mapping[str, float] | None = None,
        at_most: Mapping[str, float] | None = None,
    ) -> pl.DataFrame:
        """The actions that meet every objective and limit, best first, then the nearest misses.

        `by` is a column of the summary other than `years_to_`, by default revenue or else catch.
        `at_least` and `at_most` add limits on any column, such as `at_most={"closed_years": 3}`.
        """
        goal = ranking.Goal.of(self.scenario, by, at_least, at_most)
        return ranking.ranking(self._record, self.summary(), goal, self.compare)

    def pareto(self, measures: Iterable[str] | None = None) -> pl.DataFrame:
        """The actions that no other beats on all of `measures`.

        By default these are the fishery's value and each objective with a required probability.
        """
        return ranking.pareto(self._record, self.summary(), measures)

    def by_hypothesis(self, uncertainty: Names = None) -> pl.DataFrame:
        """The summary as it would be if each hypothesis were known to hold."""
        return hypotheses.by_hypothesis(self._record, uncertainty)

    def prescriptions(
        self,
        uncertainty: str,
        *,
        hypothesis: str | None = None,
        beliefs: Iterable[float] = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
        detail: bool = False,
    ) -> pl.DataFrame:
        """The strategies that meet each objective, at each belief in one hypothesis.

        The hypothesis is by default the uncertainty's first. With `detail`, there is a row for
        each strategy, with its probability. The trials are reweighted, not run again.
        """
        table = hypotheses.reweighted(self._record, uncertainty, hypothesis, beliefs)
        return table if detail else hypotheses.prescriptions(table, len(self.strategies))

    def value_of_information(
        self,
        *,
        utility: Mapping[str, float] | None = None,
        costs: Mapping[str, float] | None = None,
    ) -> pl.DataFrame:
        """The expected value of perfect information (EVPI) about each uncertainty.

        By default it is given for each objective and for the fishery, one at a time, without
        regard to required probabilities. `utility` weighs columns of the summary into one measure,
        from which a strategy's `costs` are taken.
        """
        return hypotheses.value_of_information(self._record, utility, costs)

    def notices(self) -> pl.DataFrame:
        """The scenario's and the run's, the most serious first: stock, code, level and message."""
        refuse_if_forked()
        return as_table(notices_of_run(self._record))

    def save(self, path: PathLike) -> None:
        """Writes one file with the scenario, the seed and the tables made so far."""
        to_archive(self._record, self.summary(), self._reruns).write(path)

    def __eq__(self, other: object) -> bool:
        return self._record == record_of(other) if isinstance(other, Result) else NotImplemented

    def __repr__(self) -> str:
        return (
            f"<Result of {self.scenario.name or self.scenario.stock!r}: "
            f"{len(self._record.actions):,} x {self.trial_count:,} trials, seed {self.seed}>"
        )

    def _by_action(
        self, make: Callable[..., pl.DataFrame], actions: Selection, *options: object
    ) -> pl.DataFrame:
        chosen = self._record.actions.select(actions)
        everything = self._record.actions.select(None)
        if chosen != everything and _key(make, everything, *options) in self._reruns:
            whole = self._rerun(make, everything, *options)
            return pl.concat(whole.filter(pl.col("action") == action) for action in chosen)
        return self._rerun(make, chosen, *options)

    def _rerun(self, make: Callable[..., pl.DataFrame], *options: object) -> pl.DataFrame:
        refuse_if_forked()
        key = _key(make, *options)
        if key not in self._reruns:
            engine = self._engine or self._record.engine(self._threads)
            table = make(self._record, engine, *options)
            self._reruns[key] = Rerun(table, f"{VERSION} on {engine.instruction_set}")
        table, made_by = self._reruns[key]
        if made_by != (original := f"{self.version} on {self.instruction_set}"):
            warn(
                caution(
                    "rerun_differs",
                    f"This table is from a rerun by Cultus {made_by}, but the summary was made by "
                    f"Cultus {original}. The two may not agree exactly.",
                )
            )
        return table.clone()


def runaway(record: Record) -> list[Notice]:
    return [_RUNAWAY] if record.estimates["annual_catch"][0].max() > _MORE_THAN_ALL_SALMON else []


def notices_of_run(record: Record) -> list[Notice]:
    scenario, actions = record.scenario, record.actions
    of_the_run = of_actions(scenario, actions.rules, actions.strategies)
    return [*cautions_of(scenario), *of_the_run, *runaway(record)]


def record_of(result: Result) -> Record:
    """What lies behind the public class, for the rest of the package."""
    return result._record  # noqa: SLF001


def with_engine(result: Result, engine: Engine) -> Result:
    """Its tables then need not load the scenario again, but it can no longer be pickled."""
    result._engine = engine  # noqa: SLF001
    return result


def _key(make: Callable[..., pl.DataFrame], *options: object) -> str:
    """Saved files hold these keys, so the makers' arguments are part of the format."""
    return json.dumps([reruns.SAVED_NAMES[make], *options])
