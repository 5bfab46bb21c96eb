"""`fit_together`: stocks that are each fitted alone, and whose futures are then tied."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from scipy.special import ndtr

from cultus._base import defaults, limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, whole_number
from cultus._base.notices import Notice, as_table, collecting, in_order, serious, tell, warn
from cultus._base.process import refuse_if_forked
from cultus._base.text import listed
from cultus._fit import mcmc
from cultus._fit.curve import Curve
from cultus._fit.fitting import sampled
from cultus._fit.models import model_name
from cultus._fit.posterior import Posterior
from cultus._fit.result import Fit, checked_spawners, recruits_table
from cultus._fit.what_if import CovariatePath, what_if_of
from cultus._run.regions import hashed
from cultus._stocks.checked import check
from cultus._stocks.choice import planned
from cultus._stocks.covariates import Covariates, series_of
from cultus._stocks.fitted import FittedStock, unfitted_stock, with_draws
from cultus._stocks.history import histories
from cultus._stocks.regions import regions_of, tie_matrices
from cultus._stocks.settings import settings_of
from cultus._stocks.stages import for_model
from cultus._tables import match_stock
from cultus._tables.by_stock import ByStock, for_stocks
from cultus._tables.sources import Source

_NOT_FITTED = serious("not_fitted", title="Some stocks could not be fitted, so are left out.")


class JointFit:
    """Made by `fit_together`."""

    def __init__(self, stocks: Sequence[FittedStock], notices: list[Notice]) -> None:
        self._stocks = {own.stock: own for own in stocks}
        self._ties = tie_matrices(stocks, notices)
        self._notices = in_order([*notices, *(n for own in stocks for n in own.notices)])

    @property
    def stocks(self) -> tuple[str, ...]:
        return tuple(self._stocks)

    def fit(self, stock: str) -> Fit:
        """One stock's own fit, as `cultus.fit` gives it."""
        own = self._stocks[match_stock(stock, self._stocks)]
        return Fit(own.draws, in_order(own.notices), own.covariate_record)

    def summary(self, *, level: float = 0.95, curve: str = "median") -> pl.DataFrame:
        """Each stock's `Fit.summary`, beside its `stock` and `region`."""
        regions = regions_of(list(self._stocks.values()))
        homes = {own.stock: name or None for name, members in regions.items() for own in members}
        return pl.concat(
            self.fit(name)
            .summary(level=level, curve=curve)
            .select(
                pl.lit(name).alias("stock"), pl.lit(homes[name], pl.String).alias("region"), "*"
            )
            for name in self._stocks
        )

    def predict(
        self,
        spawners: Mapping[str, Mapping[int, float]],
        *,
        draws: int = 2_000,
        seed: int = defaults.SEED,
        covariate_path: CovariatePath = None,
        covariate_change: Mapping[str, float] | None = None,
    ) -> pl.DataFrame:
        """The recruits of broods with these spawners, by `draw`, `stock` and `brood_year`.

        One draw is one future of every stock. Each stock alone is forecast as by `Fit.predict`.

        Args:
            spawners: By stock and brood year, as in `{"Chilko": {2020: 55_000}}`.
            draws, seed, covariate_path, covariate_change: As in `Fit.predict`.
        """
        refuse_if_forked()
        if not (isinstance(spawners, Mapping) and spawners) or not all(
            isinstance(own, Mapping) for own in spawners.values()
        ):
            raise InputError(
                f"spawners: {spawners!r:.60} must give fish by stock and brood year, as in "
                f"{{{self.stocks[0]!r}: {{2024: 137}}}}."
            )
        given = {match_stock(n, self._stocks): checked_spawners(own) for n, own in spawners.items()}
        if len(given) < len(spawners):
            raise InputError("spawners: a stock is named twice. Give each once.")
        draws = whole_number("draws", draws, 1, limits.STATES)
        seed = whole_number("seed", seed, 0, limits.SEED)
        rows = draws * sum(map(len, given.values()))
        limits.require_memory(2_000 * draws + 100 * rows, "predict", "Draw fewer.")
        series = series_of(own.draws.counts for own in self._stocks.values())
        what_if = what_if_of(covariate_path, covariate_change, {name for _, name in series})
        roots = {key: np.linalg.cholesky(r).astype(float) for key, r in self._ties.items()}
        tables = []
        for name, fish in given.items():
            normals = _Normals(name, self.stocks.index(name), roots, series, draws, seed)
            found, random = self._stocks[name].draws, np.random.default_rng([seed, hashed(name)])
            order = np.argsort(outlook_of(found), kind="stable")
            ranks = (len(order) * ndtr(normals.tied("outlook", 0))).astype(int)
            curves = [curve.taken(order.take(ranks, mode="clip")) for curve in found.curves]
            table = recruits_table(found, curves, fish, random, what_if, normals)
            tables.append(table.insert_column(1, pl.lit(name).alias("stock")))
        return pl.concat(tables).sort("draw", maintain_order=True)

    def notices(self) -> pl.DataFrame:
        """A row for each, the most serious first: its `stock`, `code`, `level` and `message`."""
        refuse_if_forked()
        return as_table(self._notices)

    def __repr__(self) -> str:
        return f"<JointFit of {listed(self.stocks, most=4)}>"


@dataclass(frozen=True)
class _Normals:
    """One stock's. They depend on the year and the seed, and not on what else is predicted."""

    stock: str
    place: int
    roots: dict[str, Floats]
    series: dict[tuple[str, str], str]
    draws: int
    seed: int

    def tied(self, kind: str, year: int) -> Floats:
        weights = self.roots[kind][self.place, : self.place + 1]
        normals = self._random(kind, year).standard_normal((len(weights), self.draws))
        return np.asarray(np.einsum("s,sd->d", weights, normals))

    def of_brood(self, year: int) -> Floats:
        return np.array([self.tied("drift", year), self.tied("noise", year)])

    def of_covariate(self, name: str, year: int) -> Floats:
        series = self.series[self.stock, name]
        return self._random(f"covariate {series}", year).standard_normal(self.draws)

    def _random(self, kind: str, year: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, hashed(kind), year])


def outlook_of(found: Posterior) -> Floats:
    """By draw, the log of the recruits that it expects today of the stock's recent spawners."""
    lines = found.stage()
    years = np.concatenate([line.part.years for line in lines])
    parents = np.concatenate([line.part.parents[0] for line in lines])
    fish = parents[years.argsort()][-defaults.OUTLOOK_BROODS :].mean()

    def offspring(curve: Curve, fish: Any) -> Floats:
        form = curve.part.form
        return np.asarray(np.exp(form.log_median(curve.now, [fish] * (form.lags + 1))))

    with np.errstate(all="ignore"):
        for stage in found.stages:
            fish = np.mean([offspring(line, fish) for line in found.stage(stage)], axis=0)
        return np.asarray(np.log(fish))


def fit_together(
    table: Source,
    *,
    stocks: str | Iterable[str] | None = None,
    model: ByStock[str] = "ricker_drift",
    regions: ByStock[str] = None,
    ties: Mapping[str, float] | None = None,
    priors: ByStock[Mapping[str, str]] = None,
    covariates: Covariates = None,
    covariate_file: "Source | None" = None,
    exclude: ByStock[Iterable[int] | int] = None,
    first_year: ByStock[int] = None,
    smolt_shift: int | None = None,
    female_share: float | None = None,
    draws: int = mcmc.DRAWS,
    seed: int = defaults.SEED,
    **reading: Any,
) -> JointFit:
    """Fits each stock of a table alone, and ties the futures of those that share a region.

    No stock's own forecast changes, but that of their total is wider, as it should be.

    Args:
        table: A brood table or a run table of several stocks: a file or a frame.
        stocks: By default, all. One that cannot be fitted is left out, with a serious notice.
        model: Any that `fit` takes, or a dict by stock, in which others have "ricker_drift".
        regions: Each stock's, as in `{"Chilko": "Fraser"}`. By default, that of the table's column
            `region`, or else all stocks of one species are of one region.
        ties: The correlations within a region, in place of any of
            `{"outlook": 0.5, "drift": 0.5, "noise": 0.3}`.
        **reading: Any option of `read_broods` or `read_runs`.

    The other arguments are those of `fit`.

    Examples:
        >>> group = cultus.fit_together("examples/region/broods.csv", draws=100)
        >>> group.predict({"Alder": {2024: 9_000}, "Birch": {2024: 4_000}}, draws=10).shape
        (20, 4)
    """
    with collecting() as said:
        records = histories(
            table, stocks, reading, female_share=female_share, smolt_shift=smolt_shift,
            exclude=exclude, first_year=first_year, covariates=covariates,
            covariate_file=covariate_file,
        )  # fmt: skip
        names = [own.stock for own in records]
        settings = settings_of(names, regions=regions, ties=ties, priors=priors)
    tell(*said.facts)
    models = for_stocks("model", model, names, lambda _, name: model_name(name))
    fitted, notices = [], said.notices
    for history, own in zip(records, settings, strict=True):
        name = models.get(history.stock, "ricker_drift")
        dated = for_model(history, name)
        try:
            planned(dated, name)
        except InputError as error:
            notices.append(_NOT_FITTED.about(history.stock, str(error)))
            continue
        found = sampled(planned(dated, name, own.priors), draws, seed)
        check(
            stock := with_draws(
                unfitted_stock(dated, replace(own, priors=None)), found, as_drawn=True
            )
        )
        fitted.append(stock)
    if not fitted:
        raise InputError(next(own.detail for own in notices if own.code == _NOT_FITTED.code))
    joint = JointFit(fitted, notices)
    warn(*joint._notices)  # noqa: SLF001
    return joint
