"""Decision tables across hypotheses. They reweight the cases of one run."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import polars as pl

from cultus._base.arrays import Floats
from cultus._base.errors import InputError, number, one_of, proportion
from cultus._base.notices import serious, warn
from cultus._model import uncertainty
from cultus._model.measures import fishery_value
from cultus._run.actions import Names, chosen_names
from cultus._run.ranking import required
from cultus._run.record import Record, with_numbers
from cultus._run.tallies import Estimates, summary_columns

_THIN = 100


def _uncertainties(record: Record) -> uncertainty.Uncertainties:
    if not record.scenario.uncertainties:
        raise InputError("uncertainties: this scenario has none. Add hypotheses with beliefs.")
    return record.scenario.uncertainties


def _under(record: Record, name: str, beliefs: Mapping[str, float]) -> Estimates:
    """The estimates with other beliefs about one uncertainty. Those left out get none."""
    known = record.scenario.uncertainties
    weights = [
        math.prod(
            [beliefs.get(h, 0.0) if u == name else known[u][h].belief for u, h in case.items()]
        )
        for case in uncertainty.combinations(known)
    ]
    counts = np.array(record.tallies.counts)[np.array(weights) > 0]
    if not counts.all():
        raise InputError(
            f"uncertainties.{name}: a hypothesis with a belief of 0 was not run, so cannot be "
            "given weight. Give it some belief, and run again."
        )
    if counts.sum() < _THIN <= record.trials:
        warn(
            serious(
                "few_trials",
                f"A hypothesis about {name} has only {counts.sum()} trials. Run more before using "
                "it.",
            )
        )
    return record.under(weights)


def _believed(record: Record, name: str) -> dict[str, float]:
    return {
        h: held.belief for h, held in record.scenario.uncertainties[name].items() if held.belief
    }


def by_hypothesis(record: Record, names: Names) -> pl.DataFrame:
    parts = []
    for name in chosen_names("uncertainty", names, _uncertainties(record)):
        for hypothesis, belief in _believed(record, name).items():
            labels = record.actions.numbered().with_columns(
                uncertainty=pl.lit(name), hypothesis=pl.lit(hypothesis), belief=pl.lit(belief)
            )
            parts.append(
                with_numbers(
                    labels, summary_columns(record.scenario, _under(record, name, {hypothesis: 1}))
                )
            )
    return pl.concat(parts)


def reweighted(
    record: Record, name: str, hypothesis: str | None, beliefs: Iterable[float]
) -> pl.DataFrame:
    """The other hypotheses share the remaining belief in their own proportions."""
    known = _uncertainties(record)
    choices = known[one_of("uncertainty", name, known)]
    hypothesis = one_of("hypothesis", hypothesis or next(iter(choices)), choices)
    others = {h: belief for h, belief in _believed(record, name).items() if h != hypothesis}
    if not others:
        raise InputError(
            f"uncertainties.{name}: needs belief in a hypothesis besides {hypothesis}."
        )
    if not (limits := required(record.scenario)):
        raise InputError("objectives: none has a required probability. Give at_least or at_most.")
    given = list(beliefs) if isinstance(beliefs, Iterable) else [beliefs]
    if not given:
        raise InputError("beliefs: is empty. Give at least one, from 0 to 1.")
    weighed = {}
    for belief in (proportion("beliefs", value) for value in given):
        rest = {h: (1 - belief) * share / sum(others.values()) for h, share in others.items()}
        weighed[belief] = _under(record, name, rest | {hypothesis: belief})
    return pl.concat(
        record.actions.numbered().with_columns(
            uncertainty=pl.lit(name),
            hypothesis=pl.lit(hypothesis),
            belief=pl.lit(belief),
            objective=pl.lit(objective),
            probability=estimates[limit.measure][0],
            probability_se=estimates[limit.measure][1],
            meets=limit.slack(estimates) >= 0,
            borderline=pl.Series(limit.which_are_close(estimates, record.trials)),
        )
        for objective, limit in limits.items()
        for belief, estimates in weighed.items()
    )


def prescriptions(detail: pl.DataFrame, strategies: int) -> pl.DataFrame:
    """Folds the strategies of each rule, objective and belief into one row."""
    own = ("action", "strategy", "probability", "probability_se", "meets", "borderline")
    return (
        detail.group_by((pl.int_range(pl.len()) // strategies).alias("cell"), maintain_order=True)
        .agg(
            pl.exclude(own).first(),
            strategies=pl.col("strategy").filter("meets").str.join(", "),
            borderline=pl.col("strategy").filter("borderline").str.join(", "),
        )
        .drop("cell")
    )


def _utilities(
    record: Record, utility: Mapping[str, float] | None, costs: Mapping[str, float] | None
) -> dict[str, tuple[int, Floats, Floats]]:
    """For each measure, whether more is better, and its mean and error by case and action."""
    scenario = record.scenario
    cases = [record.under(weights) for weights in np.eye(len(record.beliefs))]
    means, errors = (
        {name: np.array([case[name][part] for case in cases]) for name in record.means}
        for part in (0, 1)
    )
    if utility is None:
        if costs is not None:
            raise InputError("costs: need a utility, which puts the outcomes in the same units.")
        names = [*(f"p_{name}" for name in scenario.objectives), fishery_value(scenario)]
        return {
            name: (record.means[name].better, means[name], errors[name])
            for name in names
            if name in means
        }
    if not (utility and isinstance(utility, Mapping) and isinstance(costs, Mapping | None)):
        raise InputError("utility: it and costs must be dicts, such as {'p_recovery': 1e6}.")
    weights = {
        one_of("utility", m, means): number(f"utility.{m}", w, -1e30) for m, w in utility.items()
    }
    total = np.sum([w * means[m] for m, w in weights.items()], axis=0)
    error = np.sum([abs(w) * errors[m] for m, w in weights.items()], axis=0)
    for strategy, cost in (costs or {}).items():
        total[:, record.actions.select(strategy, "costs")] -= number(
            f"costs.{strategy}", cost, -1e30
        )
    return {"utility": (1, total, error)}


def gain_from_knowing(within: Floats) -> float:
    """From each action's merit in each group that a study can tell apart, weighted by belief."""
    return float((within.max(axis=1) - within[:, within.sum(axis=0).argmax()]).sum())


def value_of_information(
    record: Record, utility: Mapping[str, float] | None, costs: Mapping[str, float] | None
) -> pl.DataFrame:
    known = _uncertainties(record)
    cases, beliefs = uncertainty.combinations(known), np.array(record.beliefs) / sum(record.beliefs)
    # A study sorts the cases into groups, and the best action is then chosen for each group.
    studies = [
        (name, np.array([[case[name] == h for case in cases] for h in known[name]]))
        for name in known
    ]
    if len(known) > 1:
        studies.append(("all together", np.eye(len(cases), dtype=bool)))
    rows = []
    for measure, (sign, means, errors) in _utilities(record, utility, costs).items():
        merit = sign * beliefs[:, None] * means
        best = int(merit.sum(axis=0).argmax())
        now = beliefs @ means[:, best]
        for name, groups in studies:
            within = groups @ merit
            gain = gain_from_knowing(within)
            # Taking the two actions as independent overstates the error, since they share draws.
            chosen = within.argmax(axis=1) @ groups
            variance = (errors[np.arange(len(cases)), chosen] ** 2 + errors[:, best] ** 2) * (
                chosen != best
            )
            error = math.sqrt(beliefs**2 @ variance)
            best_now = record.actions.describe(best)
            rows.append((measure, name, best_now, now, now + sign * gain, gain, error))
    schema = [
        "measure",
        "uncertainty",
        "best_now",
        "without_information",
        "with_information",
        "evpi",
        "evpi_se",
    ]
    return pl.DataFrame(rows, schema=schema, orient="row")
