"""A stock's hatchery, and a strategy's programme for it, as the engine's input."""

from cultus._base.schema import Json
from cultus._model.layout import fished_years, stocks_of
from cultus._model.management import Programme
from cultus._model.scenario import Scenario
from cultus._model.schedule import Schedule, by_year
from cultus._model.stock import Stock, returns_in, smolt_age_of
from cultus._model.strays import has_only_strays, is_one_way

_NO_LIMIT = 1e30


def hatchery_input(stock: Stock) -> Json | None:
    if (hatchery := stock.hatchery) is None:
        return None
    survival = hatchery.relative_survival if stock.smolts else hatchery.smolt_to_adult
    shares_luck = hatchery.needs_parents and not stock.smolts
    return {
        "fry_survival": hatchery.fry_survival or 0,
        "relative_survival": _given(survival, 1),
        "reproductive_success": hatchery.reproductive_success,
        "broodstock_share": hatchery.broodstock_share,
        "pnob": _given(hatchery.target_pnob, hatchery.pnob),
        "needs_parents": hatchery.needs_parents,
        "yearly_pni": hatchery.is_detailed,
        "homing": hatchery.homing,
        "weir_removal": hatchery.weir_removal or 0,
        "unmarked": 1 - _given(hatchery.marked, 1),
        "shared_survival": _given(hatchery.shared_survival, float(shares_luck)),
        "fitness": hatchery.fitness,
    }


def over_the_run(case: Scenario, schedule: Schedule | None) -> list[float]:
    """A strategy's schedule, which starts with the fishing."""
    if not schedule:
        return [0.0] * case.years
    return [0.0] * len(case.spawners) + by_year("", schedule, fished_years(case), 0)


def programme_input(case: Scenario, name: str, programme: Programme) -> Json:
    stock = stocks_of(case)[name]
    if (hatchery := stock.hatchery) is None:
        return {}
    age = smolt_age_of(stock)
    smolts, fry = (
        over_the_run(case, s) for s in (programme.smolt_releases, programme.fry_releases)
    )
    broodstock = over_the_run(case, programme.broodstock)
    for year, released in enumerate(hatchery.start_smolts or ()):
        smolts[year] = released
    unborn: list[int] = []
    if hatchery.needs_parents:
        # The last broods are taken for releases after the run, as if the programme went on.
        smolts, fry = smolts + smolts[-1:] * age, fry + fry[-1:] * age
        if programme.broodstock is None:
            broodstock = [_NO_LIMIT] * case.years
        if not any(hatchery.start_smolts or ()):
            # Parents cannot be taken in the past, though a hatchery that is running has them.
            unborn += range(len(case.spawners) + age)
    if stock.return_years:
        # A line of pink salmon has no parents in the other line's years.
        unborn += range(returns_in(stock, case.first_year - age), len(smolts), 2)
    for year in unborn:
        smolts[year] = fry[year] = 0.0
    keys: Json = {"smolt_releases": smolts, "fry_releases": fry, "broodstock": broodstock}
    if hatchery.needs_parents:
        a_smolt, a_fry = hatchery.smolts_per_broodstock or 1, hatchery.fry_per_broodstock or 1
        needed = [s / a_smolt + f / a_fry for s, f in zip(smolts, fry, strict=True)]
        keys["parents_needed"] = needed[age:]
    keys["pnob"] = 0 if has_only_strays(case, name, programme) else None
    keys["is_one_way"] = is_one_way(case, name, programme)
    return keys | {"taper": programme.taper_to and (programme.taper_from, programme.taper_to)}


def _given(value: float | None, default: float) -> float:
    return default if value is None else value
