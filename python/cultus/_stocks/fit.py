"""`fit`: from a brood table or a run table to a posterior, with notices on whatever weakens it."""

from collections.abc import Iterable, Mapping

from cultus._base import defaults
from cultus._base.errors import InputError
from cultus._base.notices import in_order, tell, warn
from cultus._base.text import option, quoted
from cultus._fit import mcmc
from cultus._fit.fitting import broods_used, imported, sampled
from cultus._fit.models import model_name
from cultus._fit.posterior import Posterior
from cultus._fit.result import Fit
from cultus._stocks.checked import check
from cultus._stocks.choice import planned
from cultus._stocks.covariates import Covariates
from cultus._stocks.fitted import unfitted_stock, with_draws
from cultus._stocks.history import History, histories
from cultus._stocks.settings import Settings
from cultus._stocks.stages import for_model
from cultus._tables.sources import Source


def fit(
    table: Source,
    *,
    stock: str | None = None,
    model: str = "ricker",
    priors: Mapping[str, str] | None = None,
    smolt_shift: int | None = None,
    draws: int = mcmc.DRAWS,
    seed: int = defaults.SEED,
    posterior: "Source | None" = None,
    posterior_unit: float | None = None,
    female_share: float | None = None,
    exclude: Iterable[int] | int | None = None,
    first_year: int | None = None,
    hatchery_from: int | None = None,
    covariates: Covariates = None,
    covariate_file: "Source | None" = None,
) -> Fit:
    """Fits a recruitment model to one stock.

    A brood table's counts are taken as exact. A run table gets the state-space fit, which allows
    for their errors, if the model is "ricker", "ricker_ar1", "ricker_drift", "beverton_holt" or
    "beverton_holt_ar1".

    Args:
        table: A table from `read_broods` or `read_runs`, or anything that they read.
        stock: The stock's name or an unambiguous part of it, where the table holds several.
        model: "ricker_drift" for forecasts, with "larkin_drift" and "hassell_drift". With constant
            productivity, "ricker", "ricker_ar1", "ricker_cycle", "larkin", "beverton_holt",
            "beverton_holt_ar1" or "depensatory_beverton_holt". For two stages,
            "smolts_ricker_drift", or without drift "smolts_ricker", "smolts_beverton_holt" or
            "smolts_depensatory_beverton_holt".
        priors: In place of the defaults, as in `{"log_alpha": "normal(1.5, 0.5)"}`. In fish.
        smolt_shift: The years from a brood to the row that holds its smolts: 0 where rows are
            brood years, 2 where they are the years in which smolts of age 1 migrated.
        draws: From each of four chains. A drifting model of broods makes as many without chains.
        seed: The same seed gives the same draws.
        posterior: A CSV file or a frame of your own draws, read in place of sampling.
        posterior_unit: The fish in one unit of the data behind those draws, such as 1 or 1000.
        female_share: Where the spawners are females, their share of the escapement. By default 1,
            unless the table says that they are females.
        exclude: Brood years to leave out of the fit, as in `[2019]`.
        first_year: The first brood year to use. Earlier rows are left out altogether.
        hatchery_from: For "smolts_ricker_drift", the first brood whose smolts and recruits
            include hatchery fish that were not counted apart.
        covariates: Columns that may move productivity, as in `["sst"]`. A dict gives their lags:
            with `{"sst": 2}`, a brood takes the value of two years after its own. In a model of
            two stages, "smolts.flow" or "recruits.sst" acts on that stage alone.
        covariate_file: A file or frame that has those columns beside a `year`, and perhaps a
            `stock`. By default they are columns of the table.

    Examples:
        >>> fitted = cultus.fit("examples/broods.csv", model="ricker")
        >>> medians = dict(fitted.summary().select("parameter", "median").rows())
        >>> round(medians["u_msy"], 1)
        0.4
    """
    if stock is not None and not isinstance(stock, str):
        raise InputError(f"stock: {stock!r} must be the name of one stock. Fit each on its own.")
    found = histories(
        table, stock, female_share=female_share, smolt_shift=smolt_shift, exclude=exclude,
        first_year=first_year, covariates=covariates, covariate_file=covariate_file,
    )  # fmt: skip
    history = for_model(only_stock(found), model_name(model), hatchery_from)
    plan = planned(history, model, priors, exact=posterior is not None)
    check_source(priors, posterior, posterior_unit)
    if posterior is None:
        return announced(history, sampled(plan, draws, seed))
    return announced(history, imported(plan, posterior, posterior_unit))


def check_source(priors: object, posterior: object, unit: object) -> None:
    if posterior is None and unit is not None:
        raise InputError("posterior_unit: has no use without posterior, a file of your own draws.")
    if posterior is not None and priors:
        raise InputError("priors: have no use with posterior, whose draws are already made.")


def only_stock(found: list[History]) -> History:
    if len(found) > 1:
        names = quoted(own.stock for own in found)
        raise InputError(f"stock: the table holds {names}. Name one: {option('stock')}.")
    return found[0]


def announced(history: History, found: Posterior) -> Fit:
    """Checks the fit, and says what was done and what is in doubt."""
    check(stock := with_draws(unfitted_stock(history, Settings()), found, as_drawn=True))
    how = f"{found.divergences} divergences" if found.is_sampled else "your own draws"
    how = f"{found.effective:,.0f} effective draws" if found.effective else how
    tell(f"{found.stock}, {found.plan.model}: {broods_used(found)}; {how}.")
    if (share := found.counts.female_share) < 1:
        tell(f"Spawners and benchmarks are females, who are {share:g} of the escapement.")
    warn(*stock.notices)
    return Fit(found, in_order(stock.notices), stock.covariate_record)
