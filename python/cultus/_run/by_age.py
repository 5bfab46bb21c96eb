"""A stock's ocean ages, eggs and strays, and a curve's named stages, as the engine's input."""

from cultus._base.schema import Json
from cultus._model.ages import age_table, differs_by_age, eggs_a_parent, reference_eggs
from cultus._model.layout import run_years, stocks_of
from cultus._model.named_stages import crowding_of
from cultus._model.scenario import Scenario
from cultus._model.schedule import by_year
from cultus._model.stock import Stock, returns_in, stages_of
from cultus._model.strays import receives_strays, strays_from

_NO_LIMIT = 1e30
# Past this, a trend has put all of a brood at one age, and more would leave an f32.
_MOST_TILT = 4.0


def by_age_input(case: Scenario, name: str, price: float) -> Json | None:
    stock, places = stocks_of(case)[name], list(stocks_of(case))
    if not (differs_by_age(stock) or strays_from(stock) or receives_strays(case, name)):
        return None
    ages, ocean, fitness = age_table(stock), stock.ocean, stock.hatchery and stock.hatchery.fitness
    keys: Json = {
        "youngest": min(ages),
        "ages": [own._asdict() for own in ages.values()],
        "release_mortality": stock.release_mortality or 0,
        "age_tilt": [],
        "strays": [(places.index(to), share) for to, share in strays_from(stock).items()],
        "outside_strays": [],
        "outside_trait": fitness.hatchery_optimum if fitness else 0,
    }
    if stock.outside_trait is not None:
        keys["outside_trait"] = stock.outside_trait
    if stock.outside_strays is not None:
        years = run_years(case)
        strays = zip(years, by_year("", stock.outside_strays, years, 0), strict=True)
        keys["outside_strays"] = [fish * returns_in(stock, year) for year, fish in strays]
    if ocean:
        keys["ocean"] = {
            "release_mortality": ocean.release_mortality,
            "selective": ocean.selective,
            "price": price if ocean.price is None else ocean.price,
        }
    return keys | _eggs_input(case, stock)


def _eggs_input(case: Scenario, stock: Stock) -> Json:
    if (eggs := stock.eggs) is None:
        return {}
    first, last = len(case.spawners), case.years if eggs.trend_years is None else eggs.trend_years
    steps = [min(max(year - first, 0), last) for year in range(case.years)]
    tilts = [max(min(eggs.age_trend * n, _MOST_TILT), -_MOST_TILT) for n in steps]
    return {
        "age_tilt": tilts[: first + last + 1] if eggs.age_trend else [],
        "eggs": {
            "reference": reference_eggs(stock),
            "per_parent": eggs_a_parent(stock),
            "trend": [min((1 + eggs.fecundity_trend) ** n, 1e6) for n in steps],
        },
    }


def links_input(stock: Stock, curve: str) -> list[Json]:
    stages = stages_of(stock)[curve].stages or ()
    # A first stage whose number passes 1 is a fecundity, and no survival.
    survivals = (own.low_density or _NO_LIMIT for own in stages)
    most = [1 / survival if survival <= 1 else _NO_LIMIT for survival in survivals]
    pairs = zip(crowding_of(stages), most, strict=True) if stages else ()
    return [{"crowding": share, "most_gain": gain} for share, gain in pairs]
