"""`Fit`: the posterior of one model for one stock."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from cultus._base import defaults, limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, interval, number, whole_number
from cultus._base.files import PathLike
from cultus._base.notices import Notice, as_table, serious, warn
from cultus._base.process import refuse_if_forked
from cultus._fit import mcmc, profiles
from cultus._fit.covariates import WhatIf
from cultus._fit.curve import Curve
from cultus._fit.effects import Record, effects_table, record_of
from cultus._fit.forecast import Shared, log_recruits
from cultus._fit.posterior import Posterior
from cultus._fit.storage import to_archive
from cultus._fit.what_if import CovariatePath, about_what_if, what_if_of
from cultus._tables.limits import FIRST_YEAR, LAST_YEAR, MAX_COUNT

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit:
    """Made by `fit` and `load`. Parameters and benchmarks are in fish."""

    stock: str
    model: str
    seed: int | None
    divergences: int | None
    """How many draws diverged. It and `seed` are None for a user's own draws."""

    def __init__(
        self, posterior: Posterior, notices: Iterable[Notice] = (), record: Record | None = None
    ) -> None:
        self._record = record
        self._posterior, self._notices = posterior, tuple(notices)
        self.stock, self.model = posterior.stock, posterior.plan.model
        self.seed, self.divergences = posterior.seed, posterior.divergences

    @property
    def priors(self) -> dict[str, str]:
        """The priors that were used, as `fit` takes them. None are known of a user's own draws."""
        return self._posterior.priors

    @property
    def female_share(self) -> float:
        """The share of the escapement that the spawners count. It is 1 if they count both sexes."""
        return self._posterior.counts.female_share

    def summary(self, *, level: float = 0.95, curve: str = "median") -> pl.DataFrame:
        """A row for each parameter and reference point: median, lower, upper, r_hat and ess.

        Reference points are of the "median" curve, or with `curve="mean"` of the mean curve, as in
        Alaska's reports. The parameters are the same for both.
        """
        found = self._posterior
        from_chains = found.is_sampled and found.effective is None
        table = mcmc.summary(found.by_chain(found.quantities(curve)), level, judged=from_chains)
        own = pl.when(pl.col("parameter") != "s_msy_plain_ricker").then(found.effective)
        return table.with_columns(ess=own) if found.effective else table

    def draws(self, *, curve: str = "median") -> pl.DataFrame:
        """A row for each draw. `s_msy` and `s_gen` are null where no catch can be sustained."""
        refuse_if_forked()
        found = self._posterior
        chain = np.repeat(np.arange(1, found.chains + 1), len(found.curves[0]) // found.chains)
        values = {n: np.where(np.isinf(v), np.nan, v) for n, v in found.quantities(curve).items()}
        return pl.DataFrame({"chain": chain, **values}, nan_to_null=True)

    def profiles(
        self, spawners: Iterable[float] | None = None, *, curve: str = "median"
    ) -> pl.DataFrame:
        """A row for each number of `spawners`, with the probability of each outcome.

        `yield_90` is a sustained catch above 90% of the best, and `overfishing_90` a smaller one
        for lack of spawners. `recruitment_90` is recruits above 90% of the most. Each is also
        given for 70% and 80%. `curve` is "median" or "mean".
        """
        refuse_if_forked()
        return profiles.profiles(self._posterior, spawners, curve)

    def goal_range(
        self, probability: float = 0.8, *, profile: str = "yield_90", curve: str = "median"
    ) -> pl.DataFrame:
        """The spawners, from `lower` to `upper`, at which a profile is `probability` or more.

        `peak_spawners` and `peak_probability` give the profile's top. If that is too low, the
        range is empty: its bounds are null, and there is a warning.
        """
        refuse_if_forked()
        table = profiles.goal_ranges(self._posterior, [probability], profile, curve)
        for row in table.filter(pl.col("peak_probability") < probability).iter_rows(named=True):
            line = f" on the {row['line']} line" if "line" in row else ""
            where = f", at {row['peak_spawners']:,.0f} spawners" if row["peak_spawners"] else ""
            warn(
                serious(
                    "empty_goal_range",
                    f"{self.stock}: no escapement{line} brings {profile} to {probability:g}, so "
                    f"the range is empty. Its peak is {row['peak_probability']:.3g}{where}.",
                )
            )
        return table

    def goal_probabilities(
        self, lower: float, upper: float, *, curve: str = "median"
    ) -> pl.DataFrame:
        """A row for each profile of a goal range: `at_lower`, `at_upper`, `peak` and `mean`."""
        refuse_if_forked()
        return profiles.goal_probabilities(self._posterior, lower, upper, curve)

    def states(self, *, level: float = 0.95) -> pl.DataFrame:
        """The true fish behind a run table: median, lower and upper, beside what was `observed`.

        A row is of one `quantity` and `year`: spawners, harvest, run or harvest_rate by calendar
        year, or recruits by brood year. Those of the last broods include fish yet to return.
        """
        refuse_if_forked()
        if (states := self._posterior.states) is None:
            raise InputError(
                "states: this fit takes its counts as exact. To estimate the true fish, fit a run "
                "table with the model 'ricker', 'ricker_ar1' or 'ricker_drift'."
            )
        return states.table(level)

    def residuals(self, *, level: float = 0.95) -> pl.DataFrame:
        """A row for each stage and brood that was fitted: the log of observed over fitted.

        Where productivity drifts, `fitted` is at that brood's own productivity. `observed` is null
        where a fit of two drifting stages had to estimate the brood's smolts.
        """
        refuse_if_forked()
        tables = []
        for curve in self._posterior.curves:
            part, (median, lower, upper) = curve.part, _quantiles(curve.luck, level)
            columns = {
                "stage": [part.stage] * len(median),
                "brood_year": part.years,
                "observed": pl.Series(
                    np.where(part.counted, part.offspring, np.nan), nan_to_null=True
                ),
                "fitted": part.offspring * np.exp(-median),
                "residual": median,
                "lower": lower,
                "upper": upper,
            }
            tables.append(pl.DataFrame(columns))
        return pl.concat(tables).sort("stage", "brood_year", descending=[True, False])

    def productivity(self, *, level: float = 0.95) -> pl.DataFrame:
        """A row for each fitted brood: the median, lower and upper of `log_alpha` plus its drift.

        That is the log of recruits per spawner without crowding. With two stages it is of smolts.
        """
        refuse_if_forked()
        tables = []
        for curve in self._posterior.stage():
            if "log_alpha" not in curve.values:
                raise InputError(
                    f"model: {self.model!r} has no log_alpha, since its recruits per spawner do "
                    "not level off as spawners fall. Fit 'ricker_drift' to follow productivity."
                )
            drift = np.zeros((len(curve.part.years), 1)) if curve.drift is None else curve.drift
            median, lower, upper = _quantiles(curve.values["log_alpha"] + drift, level)
            columns = {"median": median, "lower": lower, "upper": upper}
            tables.append(pl.DataFrame({"brood_year": curve.part.years, **columns}))
        return pl.concat(tables).sort("brood_year")

    def predict(
        self,
        spawners: Mapping[int, float],
        *,
        draws: int = 2_000,
        seed: int = defaults.SEED,
        covariate_path: CovariatePath = None,
        covariate_change: Mapping[str, float] | None = None,
    ) -> pl.DataFrame:
        """The recruits of broods with these spawners: a row for each `draw` and `brood_year`.

        A draw keeps its parameters, and carries its drift and noise on from the last fitted brood.
        A brood that was fitted keeps its own residual, so its counted spawners give its counted
        recruits. There is no ceiling on recruits.

        Args:
            spawners: By brood year, as in `{2023: 132, 2024: 137}`, counted as in the fit's table.
                Larkin's earlier years come from here too, or else from the table.
            draws: How many joint draws of all the broods to make.
            seed: The same seed gives the same draws.
            covariate_path: Future values in place of drawn ones: a level for every year, as in
                `{"sst": 12}`, values by calendar year, or a table with a column `year`.
            covariate_change: What to add to each value that is drawn, as in `{"sst": 1}`.
        """
        refuse_if_forked()
        given, found = checked_spawners(spawners), self._posterior
        draws = whole_number("draws", draws, 1, limits.STATES)
        limits.require_memory(2_000 * draws + 50 * draws * len(given), "predict", "Draw fewer.")
        random = np.random.default_rng(whole_number("seed", seed, 0, limits.SEED))

        names = [own.name for own in found.counts.covariates]
        what_if = what_if_of(covariate_path, covariate_change, names)
        curves = [curve.thinned(draws) for curve in found.curves]
        return recruits_table(found, curves, given, random, what_if)

    def covariates(self, *, level: float = 0.95) -> pl.DataFrame:
        """A row for each covariate and stage, with its effect, and its worth in a hindcast.

        `effect` is what one `sd` above the `mean` adds to the log of the offspring, from `lower` to
        `upper`. `change_per_unit` is the proportional change in offspring for one unit, such as a
        degree. `hindcast_gain` is the share by which the covariates together lowered the error
        (CRPS) of the stock's past forecasts, in so many `windows`.
        """
        refuse_if_forked()
        if self._record is None and self._posterior.counts.covariates:
            self._record = record_of(self._posterior.plan)
        return effects_table([(self._posterior, self._record)], level)

    def plot(
        self, ax: "Axes | None" = None, *, stage: str | None = None, level: float = 0.95
    ) -> "Axes":
        """The counts and the curve with its interval. `stage` is "smolts" or "recruits"."""
        from cultus._fit import figures

        return figures.curve(self._posterior, stage, ax, level)

    def plot_residuals(
        self, ax: "Axes | None" = None, *, stage: str | None = None, level: float = 0.95
    ) -> "Axes":
        """The residuals by brood year, of the first stage unless `stage` names the other."""
        from cultus._fit import figures

        return figures.residuals(self._posterior, stage, self.residuals(level=level), ax, level)

    def plot_productivity(self, ax: "Axes | None" = None, *, level: float = 0.95) -> "Axes":
        """Productivity by brood year, over what each brood would have made without crowding."""
        from cultus._fit import figures

        return figures.productivity(self._posterior, self.productivity(level=level), ax, level)

    def plot_states(
        self, ax: "Axes | None" = None, *, quantity: str = "spawners", level: float = 0.95
    ) -> "Axes":
        """One quantity of `states` by year, with its interval, under the counts."""
        from cultus._fit import figures

        return figures.states(self._posterior, self.states(level=level), quantity, ax, level)

    def plot_profiles(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "yield",
        goal: tuple[float, float] | None = None,
        curve: str = "median",
    ) -> "Axes":
        """The "yield", "overfishing" or "recruitment" profiles, over a `goal` range if given."""
        from cultus._fit import figures

        return figures.profiles(self._posterior, kind, goal, curve, ax)

    def notices(self) -> pl.DataFrame:
        """What was warned of, the most serious first: `stock`, `code`, `level` and `message`."""
        refuse_if_forked()
        return as_table(self._notices)

    def save(self, path: PathLike) -> None:
        """Writes one file with the counts, the priors and every draw. `cultus.load` opens it."""
        refuse_if_forked()
        to_archive(self._posterior, self._notices).write(path)

    def __repr__(self) -> str:
        return f"<Fit of {self.model} to {self.stock!r}>"


def posterior_of(fit: Fit) -> Posterior:
    """What lies behind the public class, for the rest of the package."""
    return fit._posterior  # noqa: SLF001


def recruits_table(
    found: Posterior,
    curves: list[Curve],
    given: dict[int, float],
    random: np.random.Generator,
    what_if: WhatIf | None,
    shared: Shared | None = None,
) -> pl.DataFrame:
    """A prediction from `curves`, which have the draws of `found` that are to be used."""

    def spawners_in(year: int) -> float:
        if (fish := given.get(year, found.counts.spawners_in(year))) is None:
            raise InputError(
                f"spawners: the Larkin curve also needs those of {year}, which the table "
                "lacks. Add that year."
            )
        return fish

    warn(*about_what_if(found, what_if))
    recruits = np.exp(log_recruits(curves, list(given), spawners_in, random, what_if, shared))
    columns = {
        "draw": np.repeat(np.arange(1, len(curves[0]) + 1), len(given)),
        "brood_year": np.tile(list(given), len(curves[0])),
        "recruits": recruits.T.ravel(),
    }
    return pl.DataFrame(columns)


def _quantiles(by_brood: Floats, level: float) -> Floats:
    return np.asarray(np.quantile(by_brood, [0.5, *interval(level)], axis=1))


def checked_spawners(spawners: object) -> dict[int, float]:
    if not (isinstance(spawners, Mapping) and spawners):
        raise InputError(
            f"spawners: {spawners!r:.60} must give fish by brood year, as in {{2024: 137}}."
        )
    checked = {
        whole_number("spawners, brood year", year, FIRST_YEAR, LAST_YEAR): number(
            f"spawners, {year}", fish, 0, MAX_COUNT
        )
        for year, fish in spawners.items()
    }
    return dict(sorted(checked.items()))


def notices_of_fit(fit: Fit) -> tuple[Notice, ...]:
    return fit._notices  # noqa: SLF001
