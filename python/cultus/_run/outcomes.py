"""What the engine is asked to find out: objectives, and measures of recorded series."""

import math

from cultus._base.schema import Json
from cultus._model.layout import (
    fished_years,
    horizon_of,
    objective_for,
    seasons_of,
    stocks_of,
    tested_stocks,
    tested_years,
    threshold_of,
)
from cultus._model.measures import Measure, measures, measures_of_stock, of_stock
from cultus._model.objectives import PNI_KINDS
from cultus._model.scenario import Scenario
from cultus._model.stock import generation_of


def series(scenario: Scenario, stock: str, quantity: str) -> Json:
    return {"stock": list(stocks_of(scenario)).index(stock), "quantity": quantity}


def objectives_input(case: Scenario) -> Json:
    """An objective on several stocks becomes one for each."""
    objectives: list[Json] = []
    shares, extra, places = [], [], {}
    for name, objective in case.objectives.items():
        places[name], stocks = len(objectives), tested_stocks(case, name)
        for stock in stocks:
            objectives.append(
                _objective(case, name, stock) | {"after": places.get(objective.after or "")}
            )
        if objective.extra_at_most is not None:
            own = list(range(places[name], len(objectives)))
            extra += [{"name": f"extra:{objectives[at]['name']}", "objective": at} for at in own]
        if objective.share_of_stocks is not None:
            own = list(range(places[name], len(objectives)))
            at_least = math.ceil(objective.share_of_stocks * len(stocks) - 1e-9)
            shares.append({"name": name, "objectives": own, "at_least": at_least})
    return {"objectives": objectives, "shares_of_stocks": shares, "extra_risks": extra}


def _objective(case: Scenario, name: str, stock: str) -> Json:
    objective, years = objective_for(case, name, stock), tested_years(case, name, stock)
    return {
        "name": of_stock(name, stock) if objective.is_on_many else name,
        "series": series(case, stock, objective.quantity),
        "threshold": {objective.side: threshold_of(case, objective, stock)},
        "statistic": objective.statistic or "mean",
        "window": objective.runs_in_window(years.step),
        "alternate_years": years.step == 2,
        "floor": objective.floor,
        "from_year": years[0] - case.first_year,
        "to_year": years[-1] - case.first_year,
        "when": objective.when,
        # PNI is high where no hatchery fish spawn, and that includes a stock that is gone.
        "living": series(case, stock, "natural_spawners")
        if objective.quantity in PNI_KINDS
        else None,
    }


def measures_input(scenario: Scenario, by_stock: bool) -> list[Json]:
    """They are those of the whole scenario, so that every case has the same outcomes."""
    found: dict[str, Json] = {}
    for measure in measures(scenario).values():
        if measure.series and measure.worst_of:
            stocks = zip(measure.outcomes(scenario), measure.worst_of(scenario), strict=True)
            found |= {name: _measure(scenario, measure, [stock]) for name, stock in stocks}
        elif measure.series:
            found[measure.outcome] = _measure(scenario, measure, measure.series.stocks(scenario))
    for stock in stocks_of(scenario) if by_stock else ():
        own = measures_of_stock(scenario, stock).values()
        found |= {m.outcome: _measure(scenario, m, [stock]) for m in own if m.series}
    return [keys | {"name": name} for name, keys in found.items()]


def _measure(scenario: Scenario, measure: Measure, stocks: list[str]) -> Json:
    assert measure.series
    quantity, kind, _ = measure.series
    summary: object = kind
    # Means leave out a pink line's empty years, but for releases, which are dated otherwise.
    years = seasons_of(scenario, stocks) if quantity != "releases" else list(fished_years(scenario))
    if kind == "none_for":
        summary = {kind: generation_of(stocks_of(scenario)[stocks[0]])}
        years = list(fished_years(scenario))
    if kind == "horizons":
        summary = {kind: [len(horizon_of(scenario, stock)) for stock in stocks]}
        years = list(fished_years(scenario))
    return {
        "series": [series(scenario, stock, quantity) for stock in stocks],
        "years": [year - scenario.first_year for year in years],
        "summary": summary,
    }
