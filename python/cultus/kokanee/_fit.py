"""`fit` and `Fit`: the state-space model's posterior for one lake."""

import logging
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import polars as pl

from cultus._base import defaults, limits
from cultus._base.archive import Archive
from cultus._base.errors import InputError, interval, whole_number
from cultus._base.files import PathLike
from cultus._base.keys import overlap, split_key
from cultus._base.notices import serious, warn
from cultus._base.process import refuse_if_forked
from cultus._engine import VERSION
from cultus._fit import mcmc
from cultus._run.workers import checked_seed
from cultus.kokanee import _posterior, _sampler
from cultus.kokanee._capacity import capacity
from cultus.kokanee._fitted import Fitted
from cultus.kokanee._inputs import checked_limits, model_data
from cultus.kokanee._observations import read_observations
from cultus.kokanee._parameters import ParametersLike, as_parameters

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from cultus._tables.sources import Source

_log = logging.getLogger("cultus")


def fit(
    *tables: "Source",
    parameters: ParametersLike = "alouette",
    changes: Mapping[str, Any] | None = None,
    prior_limits: Mapping[str, float] | None = None,
    draws: int = mcmc.DRAWS,
    seed: int = defaults.SEED,
) -> "Fit":
    """Fits the state-space model by NUTS, and warns if the chains cannot be trusted.

    Args:
        tables: Files or frames, each with a `year` column. A table of lengths also has `age` and
            `length` (mm). The others have any of `zooplankton`, `fry`, `older`, `catch`, `smolts`,
            `smolts_se`, `returns` and `stocked`. A blank is a missing observation.
        parameters: Gives what is not estimated: vulnerability, spawning, and the settings of a
            later projection. "alouette", a TOML file, or a dict of the same keys.
        changes: Dotted keys of `parameters`, such as `{"spawning.sea_run_fecundity": 3000}`.
        prior_limits: New upper ends of uniform priors, such as `{"first.numbers": 5e6}`.
        draws: How many to keep from each of four chains.
        seed: The same seed gives the same draws on one machine.
    """
    refuse_if_forked()
    seed, upper_ends = checked_seed(seed), checked_limits(prior_limits)
    draws = whole_number("draws", draws, 10, mcmc.MOST_DRAWS)
    given = as_parameters(parameters).replace({} if changes is None else changes)
    for key in changes or ():
        estimated = (*_posterior.PARAMETERS, "start", "first_year", "zooplankton")
        if any(overlap(split_key(key), split_key(name)) for name in estimated):
            raise InputError(f"{key}: comes from the data, so cannot be set for a fit.")
    observations = read_observations(tables)
    size = 600 * mcmc.CHAINS * draws * len(observations.yearly)
    limits.require_memory(size, f"draws: {draws:,}", "Take fewer.")
    _sampler.require_extra()
    data = model_data(observations, given, upper_ends)
    years = observations.yearly["year"]
    _log.info("Fitting %d-%d. This takes a few minutes.", years[0], years[-1])
    sample = _sampler.sample(data, seed, draws)
    table = _posterior.as_table(sample.values, observations)
    chains = _posterior.chains(table)
    notices = mcmc.notices(chains, sample.divergences)
    notices += (
        serious("prior_too_narrow", text) for text in _posterior.pressed(chains, upper_ends)
    )
    warn(*notices)
    warnings = tuple(notice.message for notice in notices)
    return Fit(
        Fitted(observations, given, upper_ends, table, sample.divergences, warnings, seed, VERSION)
    )


class Fit:
    """Made by `cultus.kokanee.fit` and `cultus.load`. Give it to `cultus.kokanee.project`."""

    def __init__(self, fitted: Fitted) -> None:
        self._fitted = fitted

    @property
    def divergences(self) -> int:
        return self._fitted.divergences

    @property
    def seed(self) -> int:
        return self._fitted.seed

    @property
    def version(self) -> str:
        """The version of Cultus that made the fit."""
        return self._fitted.version

    def summary(self, *, level: float = 0.95) -> pl.DataFrame:
        """A row for each parameter: `median`, `lower`, `upper`, `r_hat` and `ess`."""
        return mcmc.summary(_posterior.chains(self._fitted.table), level)

    def draws(self) -> pl.DataFrame:
        """A row for each draw, with its `chain` and a column for each parameter."""
        return self._fitted.table.select("chain", *_posterior.chains(self._fitted.table))

    def states(self, *, level: float = 0.95) -> pl.DataFrame:
        """The population in each `year`, beside what was `observed`.

        `quantity` is fry, older, vulnerable, catch, smolts, or length_0 to length_4. The interval
        is of the true value, and leaves out the error of observing it.
        """
        refuse_if_forked()
        return _posterior.states(self._fitted.table, self._fitted.observations, interval(level))

    def capacity(self, *, level: float = 0.95) -> pl.DataFrame:
        """The carrying capacity of each `stage` and fitted `year`, as in `Projection.capacity`."""
        by_year = self._fitted.observations.yearly["year", "zooplankton"].iter_rows()
        return capacity(self._fitted.table.to_dict(), by_year, level)

    def plot(
        self, ax: "Axes | None" = None, *, quantity: str = "older", level: float = 0.95
    ) -> "Axes":
        """The estimated `older`, `fry`, `catch`, `smolts` or `length`, under what was observed.

        The band is of the true value, so observations scatter outside it by their own error.
        """
        from cultus.kokanee import _figures

        return _figures.against_data(self.states(level=level), ax, quantity, level)

    def save(self, path: PathLike) -> None:
        """Writes one file with the observations, the priors' limits, the seed and the draws."""
        self._fitted.archive().write(path)

    def __eq__(self, other: object) -> bool:
        return self._fitted == fitted_of(other) if isinstance(other, Fit) else NotImplemented

    def __repr__(self) -> str:
        years = self._fitted.observations.yearly["year"]
        return (
            f"<Fit of {years[0]}-{years[-1]}: {len(self._fitted.table):,} draws, seed {self.seed}>"
        )


def fitted_of(fit: Fit) -> Fitted:
    """What lies behind the public class, for the rest of the package."""
    return fit._fitted  # noqa: SLF001


def from_archive(archive: Archive) -> Fit:
    opened = Fit(Fitted.from_archive(archive))
    # Between them these read every column, so that damage shows now.
    opened.draws(), opened.states(), fitted_of(opened).next_years()
    return opened
