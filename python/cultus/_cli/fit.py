"""`cultus fit`: from a brood table or a run table to a posterior and, if asked, a scenario."""

from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cultus._base import defaults
from cultus._base.errors import InputError, interval, number, one_of
from cultus._base.notices import collecting, tell, warn
from cultus._base.numbers import fish_range
from cultus._cli import read
from cultus._cli.destinations import (
    destination,
    plot_option,
    write,
    write_figure,
)
from cultus._cli.option_groups import option
from cultus._cli.options import LevelOption, SeedOption, Texts, a_number, assignments
from cultus._cli.output import Format, FormatOption, show
from cultus._cli.standard import COVARIATES, JUDGING, LEAVING_OUT, REGIONS, standard_options

if TYPE_CHECKING:
    from cultus import Scenario

_MODELS = (
    "ricker-drift for forecasts, with larkin-drift, hassell-drift and smolts-ricker-drift. "
    "With constant productivity: "
    "ricker (the default), ricker-ar1, ricker-cycle, larkin, beverton-holt, beverton-holt-ar1, "
    "depensatory-beverton-holt, smolts-ricker, smolts-beverton-holt or "
    "smolts-depensatory-beverton-holt. Repeat it to compare models by leave-one-out."
)
_SCENARIO = "Making a scenario"
_OWN = "Using your own draws"


PriorOption = Annotated[
    Texts, option("--prior", "NAME=PRIOR", "Such as log_alpha=normal(1.5,0.5). Repeatable.")
]
SmoltShiftOption = Annotated[
    int | None,
    option(
        "--smolt-shift",
        "YEARS",
        "0 if smolts stand in the row of their brood; 2 if in that of their migration, "
        "two years later.",
    ),
]
HatcheryFromOption = Annotated[
    int | None,
    option("--hatchery-from", "YEAR", "The first brood whose counts include hatchery fish."),
]
FemaleShareOption = Annotated[
    float | None,
    option("--female-share", "SHARE", "Where spawners are females, their share of escapement."),
]


@read.reader_options()
@standard_options(*LEAVING_OUT, *JUDGING, *REGIONS, *COVARIATES)
def fit(
    file: read.FileArgument,
    stock: Annotated[
        str | None, option("--stock", "NAME", "The focal stock, or a part of its name.")
    ] = None,
    models: Annotated[Texts, option("--model", "NAME", _MODELS)] = None,
    priors: PriorOption = None,
    smolt_shift: SmoltShiftOption = None,
    hatchery_from: HatcheryFromOption = None,
    female_share: FemaleShareOption = None,
    plot: Annotated[Path | None, plot_option("the fit and residuals")] = None,
    save: Annotated[
        Path | None, destination("Save the focal stock's fit, for cultus.load.")
    ] = None,
    draws: Annotated[int, typer.Option(help="Draws from each of four chains.")] = 1_000,
    seed: SeedOption = defaults.SEED,
    level: LevelOption = 0.95,
    curve: Annotated[
        str, option("--curve", "median|mean", "The curve whose reference points are shown.")
    ] = "median",
    form: FormatOption = Format.table,
    scenario: Annotated[
        Path | None,
        destination("Write a scenario to this TOML file.", ".toml", rich_help_panel=_SCENARIO),
    ] = None,
    companions: Annotated[
        Texts,
        option(
            "--companion", "NAME[:MODEL]", "A stock in the same fishery. Repeatable.", _SCENARIO
        ),
    ] = None,
    ages: Annotated[
        Texts,
        option(
            "--ages",
            "[NAME:]3=0.1,4=0.9",
            "Shares returning at each total age, in place of the table's. Repeatable.",
            _SCENARIO,
        ),
    ] = None,
    price: Annotated[
        float | None, option("--price", "DOLLARS", "Of one fish. By default, none.", _SCENARIO)
    ] = None,
    correlation: Annotated[
        float | None,
        option("--correlation", "R", "Between stocks, in place of a region's ties.", _SCENARIO),
    ] = None,
    posterior: Annotated[
        Path | None, option("--posterior", "FILE", "A CSV of the focal stock's draws.", _OWN)
    ] = None,
    posterior_unit: Annotated[
        float | None, option("--posterior-unit", "FISH", "1 for fish, 1000 for thousands.", _OWN)
    ] = None,
    *,
    standard: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Fit recruitment curves to a brood table or a run table, and make a scenario of them."""
    import polars as pl

    from cultus._fit import compare, fitting
    from cultus._fit.benchmarks import CURVES
    from cultus._fit.forms import MODELS
    from cultus._fit.models import model_name
    from cultus._model.scenario import cautions_of
    from cultus._stocks.choice import planned
    from cultus._stocks.fit import announced, check_source, only_stock
    from cultus._stocks.from_fits import scenario_from_fits
    from cultus._stocks.history import histories
    from cultus._stocks.settings import settings_of
    from cultus._stocks.stages import for_model
    from cultus._stocks.start import start_of
    from cultus._tables import match_stock

    # Whatever can be refused is refused before the first draw.
    names = list(dict.fromkeys(map(model_name, models or ["ricker"])))
    if len(names) > 1 and (scenario or companions or posterior or save):
        raise InputError(
            "--model: several models are only compared. Choose one to go with --scenario, "
            "--companion, --posterior or --save."
        )
    if companions and stock is None:
        raise InputError("--stock: is needed with --companion. Name the focal stock.")
    interval(level)
    one_of("--curve", curve, CURVES)
    check_source(priors, posterior, posterior_unit)
    _check_scenario_options(scenario, ages, price, correlation, len(companions or ()), standard)
    usual = "ricker" + "_drift" * MODELS[names[0]].drifts if MODELS[names[0]].smolts else names[0]
    others = [_companion(text, usual) for text in companions or ()]
    wanted = None if stock is None else [stock, *(name for name, _ in others)]
    rows = {key: standard.pop(key, None) for key in (*LEAVING_OUT, *COVARIATES)}
    records = histories(
        file, wanted, reading, female_share=female_share, smolt_shift=smolt_shift, **rows
    )
    by_name = {own.stock: own for own in records}
    focal = only_stock(records) if stock is None else by_name[match_stock(stock, by_name)]
    by_name[focal.stock] = focal = for_model(focal, names[0], hatchery_from)
    given = assignments("--prior", priors)
    # Only counts can be left out one by one, or checked against a user's own draws.
    exact = len(names) > 1 or posterior is not None
    plans = [planned(focal, name, given, exact=exact) for name in names]
    compare.require_one_response(plan.parts[0].stage for plan in plans)
    for name, model in others:
        history = for_model(by_name[match_stock(name, by_name)], model)
        by_name[history.stock] = history
        plans.append(planned(history, model))
    shares = _ages(ages, focal.stock)
    if scenario:
        start_of([(plan.counts, plan.model) for plan in plans], shares)
        with collecting():
            settings_of(list(by_name), **standard)

    draws_of = [fitting.imported(plans.pop(0), posterior, posterior_unit)] if posterior else []
    draws_of += [fitting.sampled(plan, draws, seed) for plan in plans]
    # A scenario has every notice of its fits, with figures for its own horizon and benchmarks.
    with collecting() if scenario else nullcontext() as said:
        fits = [announced(by_name[own.stock], own) for own in draws_of]
    tell(*said.facts if said else ())
    if len(names) > 1:
        show(compare.compare_fits(fits), form)
    else:
        tables = [each.summary(level=level, curve=curve) for each in fits]
        if others:
            stocks = [pl.lit(each.stock).alias("stock") for each in fits]
            tables = [own.select(name, "*") for own, name in zip(tables, stocks, strict=True)]
        tell(f"Reference points are of the {curve} curve.")
        show(pl.concat(tables), form)
    write(save, fits[0].save)

    def write_scenario(path: Path) -> None:
        with collecting():
            made = scenario_from_fits(
                fits[0], fits[1:], ages=shares, price=price, correlation=correlation, path=path,
                **standard,
            )  # fmt: skip
        tell(*_benchmarks(made))
        warn(*cautions_of(made))

    write(scenario, write_scenario)
    if plot:
        from cultus.plots._fits import sheet as draw_sheet

        write_figure(plot, lambda: draw_sheet(fits, level, curve))


def _benchmarks(scenario: "Scenario") -> Iterator[str]:
    """A cyclic stock's are its dominant line's, which the table of a fit does not show."""
    import numpy as np

    from cultus._model.layout import stocks_of

    for name, stock in stocks_of(scenario).items():
        lower, upper = (np.median((stock.benchmarks or {})[key]) for key in ("lower", "upper"))
        yield f"{name}: the scenario's benchmarks are {fish_range(float(lower), float(upper), 3)}."


def _check_scenario_options(
    scenario: Path | None,
    ages: Texts,
    price: float | None,
    correlation: float | None,
    others: int,
    standard: dict[str, Any],
) -> None:
    for flag, value in (
        ("--ages", ages or None),
        ("--price", price),
        ("--correlation", correlation),
        *((f"--{name}", standard.get(name)) for name in (*JUDGING, *REGIONS)),
    ):
        if value is not None and scenario is None:
            raise InputError(f"{flag}: has no use without --scenario FILE.toml. Add that.")
    if price is not None:
        number("--price", price, 0, 1e6)
    if correlation is not None:
        number("--correlation", correlation, -1 / max(others, 1), 1)


def _companion(text: str, usual: str) -> tuple[str, str]:
    """A colon that no model follows is part of the stock's name."""
    from cultus._fit.models import model_name

    name, _, model = text.rpartition(":")
    try:
        return (name, model_name(model.strip())) if name else (text, usual)
    except InputError:
        return text, usual


def _ages(texts: Texts, focal: str) -> dict[str, dict[Any, float]] | None:
    found = {}
    for text in texts or ():
        name, _, listed = text.rpartition(":")
        if not all(item.count("=") == 1 for item in listed.split(",")):
            raise InputError(f"--ages: {text!r} must look like 3=0.1,4=0.6,5=0.3.")
        if (name or focal) in found:
            raise InputError(
                f"--ages: {name or focal!r} is given twice. Give all its ages at once."
            )
        shares = assignments("--ages", listed.split(","))
        found[name or focal] = {age: a_number("--ages", share) for age, share in shares.items()}
    return found or None
