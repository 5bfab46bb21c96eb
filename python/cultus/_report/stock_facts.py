"""What a scenario assumes of one stock and its hatchery, in words."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from cultus._base.numbers import exact_percent, fish
from cultus._base.text import spoken
from cultus._document.tables import Cell, ReportTable, Row
from cultus._model.ages import reference_eggs
from cultus._model.hatchery import Hatchery
from cultus._model.layout import stocks_of
from cultus._model.life_history import Eggs
from cultus._model.named_stages import NamedStage
from cultus._model.scenario import Scenario
from cultus._model.stage import DRIFT_AND_START, Stage
from cultus._model.stock import Stock, counted_pairs, counts_females, stages_of
from cultus._model.strays import only_receives_strays
from cultus._report import words
from cultus._report.words import exact, listing, schedule_in_words

Facts = Iterator[tuple[str, str]]
_SETTINGS: dict[str, tuple[str, Callable[[Any], str], str]] = {
    "vulnerability": (
        "Vulnerability",
        lambda power: "by age" if isinstance(power, Mapping) else f"{power:.3g}",
        "Of a stock with vulnerability v, the share that survives the mixed-stock fishery is the "
        "usual share to the power v.",
    ),
    "en_route_mortality": (
        "En-route loss",
        lambda schedule: schedule_in_words(schedule, share=True),
        "En-route loss falls on the fish that pass the mixed-stock fishery.",
    ),
    "en_route_sd": ("Its yearly standard deviation", exact_percent, ""),
    "terminal_price": ("Price in a terminal fishery", lambda price: f"${exact(price)}", ""),
    "age_variation": (
        "Variation in age",
        "{:.2g}".format,
        "Variation in age is the sigma of lognormal noise on each brood's share at each age.",
    ),
    "extinction_threshold": (
        "Extinction threshold",
        exact,
        "Fewer spawners than the extinction threshold in a year become none.",
    ),
    "shared_noise": (
        "Shared noise",
        "{:.2f}".format,
        "Two stocks' yearly noise is correlated by the product of their shared noise.",
    ),
    "shared_drift": (
        "Shared drift",
        "{:.2f}".format,
        "Two stocks' drifts are correlated by the product of their shared drift.",
    ),
    "shared_outlook": (
        "Shared outlook",
        "{:.2f}".format,
        "The errors in two stocks' present productivity are correlated by the product of their "
        "shared outlook.",
    ),
    "region": ("Region", str, "Stocks share those only within a region."),
}


def own_settings(scenario: Scenario) -> list[ReportTable]:
    """The keys that any stock may set for itself, where one has."""
    stocks = stocks_of(scenario)
    used = {
        key: own
        for key, own in _SETTINGS.items()
        if any(getattr(stock, key) is not None for stock in stocks.values())
    }
    rows = []
    for name, stock in stocks.items():
        given = [(getattr(stock, key), say) for key, (_, say, _) in used.items()]
        cells = [Cell("" if value is None else say(value)) for value, say in given]
        rows.append(Row([Cell(name), *cells]))
    if len(rows) > 1 and all(row.cells[1:] == rows[0].cells[1:] for row in rows):
        rows = [Row([Cell("Every stock"), *rows[0].cells[1:]])]
    header = [Cell("Stock"), *(Cell(title) for title, _, _ in used.values())]
    notes = [note for _, _, note in used.values() if note]
    notes += ["A blank is the default."] * any(not cell.text for row in rows for cell in row.cells)
    caption = "Each stock's settings" if scenario.companions else "The stock's settings"
    return list(ReportTable(caption, header, rows, notes, kind="by-stock").split())


def sentences_of(scenario: Scenario, name: str) -> list[str]:
    stock = stocks_of(scenario)[name]
    parts = [
        f"Starting spawners {'; '.join(map(exact, stock.spawners))}.",
        f"Returns {ages(stock)}.",
        *(text for _, text in life_history(stock)),
        *(text for _, text, _ in by_age(stock)),
    ]
    for key, stage in stages_of(stock).items():
        whose = f"{key.title()}: " * (stock.smolts is not None)
        parts += re.split(r"(?<=\.) (?=[A-Z])", whose + curve(stock, key, stage))
    if stock.marine_survival:
        parts.append(f"Marine survival: {marine(stock)}")
    if stock.price is not None:
        parts.append(f"${exact(stock.price)} a fish.")
    return [*parts, *hatchery(scenario, name)]


def life_history(stock: Stock) -> Facts:
    if counts_females(stock):
        share = exact_percent(stock.female_share or 1)
        yield (
            "Females",
            f"Spawners are counted as females, who are {share} of the fish that live to spawn. "
            "Runs, catches and escapement goals count both sexes.",
        )
    if stock.return_years:
        yield "Years of return", f"It returns only in {stock.return_years} years."
    if broods := stock.counted_recruits:
        yield (
            "Counted recruits",
            f"What has returned from the spawning of {_years(broods)} stays as counted.",
        )
    if (start := stock.start_draws) and start.recruits and not start.spawners:
        yield (
            "Siblings",
            f"The fish still to come from the spawning of {_years(start.recruits)} are drawn "
            "from a forecast, in place of the curve.",
        )


def by_age(stock: Stock) -> Iterator[tuple[str, str, list[str]]]:
    """Each fact with its title, and the keys that it is of. Values by age have a table."""
    if ocean := stock.ocean:
        text = "Fish are caught at sea before they mature, and recruits are adult equivalents."
        text += " Only marked fish are kept." * ocean.selective
        text += f" Of those that are released, {exact_percent(ocean.release_mortality)} die."
        text += "" if ocean.price is None else f" A fish sells for ${exact(ocean.price)}."
        yield "At sea", text, ["ocean"]
    if stock.kept is not None:
        share = exact_percent(stock.release_mortality or 0)
        text = f"Of the fish that fisheries on the run release, {share} die."
        yield "Released fish", text, ["kept", "release_mortality"]
    if stock.eggs:
        yield "Eggs", " ".join(_eggs(stock, stock.eggs)), ["eggs"]
    if stock.outside_strays is not None:
        text = f"Unmarked strays from outside, a year: {schedule_in_words(stock.outside_strays)}."
        yield "Strays", text, ["outside_strays", "outside_trait"]


def _eggs(stock: Stock, eggs: Eggs) -> Iterator[str]:
    mean = f"{reference_eggs(stock):,.0f}"
    if eggs.curve_in == "eggs":
        yield f"The curve's parents are eggs, of which a given spawner lays {mean}."
    else:
        yield f"The curve counts {mean} eggs as one spawner."
    if eggs.eggs_per_area and eggs.area:
        density, area = exact(eggs.eggs_per_area), exact(eggs.area)
        yield f"The limit is {density} eggs for each of {area} units of area."
    years = "" if eggs.trend_years is None else f", for {words.counted(eggs.trend_years, 'year')}"
    if trend := eggs.fecundity_trend:
        change = "rises" if trend > 0 else "falls"
        yield f"Fecundity {change} by {exact_percent(abs(trend))} a year{years}."
    if trend := eggs.age_trend:
        yield f"Fish return {'older' if trend > 0 else 'younger'}, at a trend of {trend:g}{years}."


def _years(years: Iterable[str]) -> str:
    own = sorted(map(int, years))
    whole = range(own[0], own[-1] + 1)
    return words.span(whole) if len(own) == len(whole) else listing(map(str, own))


def ages(stock: Stock) -> str:
    return listing(f"{100 * share:.3g}% at age {age}" for age, share in stock.ages.items() if share)


def curve(stock: Stock, name: str, stage: Stage) -> str:
    unit = f", for fish in units of {exact(stage.unit)}" * (stage.unit != 1)
    fixed, drawn = [], []
    for parameter in sorted(
        stage.parameters(), key=lambda each: each in ("sigma", "rho", *DRIFT_AND_START)
    ):
        if (value := getattr(stage, parameter)) is not None:
            values = value if isinstance(value, tuple) else (value,)
            fixed.append(f"{spoken(parameter)} {' / '.join(f'{v:.6g}' for v in values)}")
        elif parameter in (stage.grid or stage.draws or {}):
            drawn.append(spoken(parameter))
    curve = stage.curve.title().replace("_", " ").replace("Beverton Holt", "Beverton-Holt")
    text = f"{curve} curve{unit}{': ' * bool(fixed)}{', '.join(fixed)}."
    if stage.stages:
        text += f" Its stages are {'; '.join(map(_named_stage, stage.stages))}."
    if stage.lines > 1:
        text += f" It has {stage.lines} cycle lines, starting with the first year's."
    if drawn:
        broods = len(counted_pairs(stock, name)[0])
        source = f"{stage.size // stage.lines:,} given draws"
        if stage.grid:
            kind = (
                f"fitted to {words.counted(broods, 'brood')}"
                if broods
                else "with no counts to update its prior"
            )
            source = f"a grid of {stage.size:,} states, {kind}"
        text += f" Each trial takes {listing(drawn)} from {source}."
    if stage.has("drift_sd"):
        text += " Productivity drifts slowly, and can stay high or low for decades."
    if stage.covariates:
        text += f" Productivity moves with {listing(stage.covariates)}."
        for key, own in stage.covariates.items():
            text += f" Every drawn value of {key} is changed by {exact(own.change or 0)}." * bool(
                own.change
            )
    if stage.last_brood is not None:
        text += f" Each trial carries on from the conditions of the {stage.last_brood} brood."
    if stage.ceiling:
        text += f" No brood makes more than {fish(stage.ceiling)} {name}."
    if stage.sigma == 0:
        text += " This stage has no year-to-year noise."
    if stage.productivity != 1:
        text += f" Productivity is multiplied by {schedule_in_words(stage.productivity)}."
    if trend := stage.productivity_trend:
        text += f" It {'rises' if trend > 0 else 'falls'} by {exact_percent(abs(trend))} a year."
    return text


def _named_stage(stage: NamedStage) -> str:
    parts = []
    if stage.low_density:
        parts.append(f"{exact(stage.low_density)} for one at low density")
    if stage.capacity:
        parts.append(f"room for {exact(stage.capacity)}")
    if stage.crowding is not None:
        parts.append(f"{exact_percent(stage.crowding)} of the crowding")
    return f"{stage.name}, with {listing(parts or ['no crowding'])}"


def marine(stock: Stock) -> str:
    if (marine := stock.marine_survival) is None:
        return ""
    mean = schedule_in_words(marine.mean, share=True)
    text = f"A mean of {mean}, with a coefficient of variation of {exact(marine.cv)}."
    if (marine.min, marine.max) != (0, 1):
        low, high = exact_percent(marine.min), exact_percent(marine.max)
        text += f" Each year is then clipped to between {low} and {high}, which can move the mean."
    return text


def hatchery(scenario: Scenario, name: str) -> Iterator[str]:
    stock = stocks_of(scenario)[name]
    if (own := stock.hatchery) is None:
        return
    if only_receives_strays(scenario, name):
        yield "It releases no fish, so its hatchery fish are strays."
    else:
        yield from _broodstock(own)
    if own.fry_survival is not None:
        yield (
            f"{100 * own.fry_survival:.3g}% of released fry become smolts, before any change in "
            "predation."
        )
    if own.relative_survival is not None:
        share = exact_percent(own.relative_survival)
        yield f"At sea, hatchery fish survive {share} as well as natural fish."
    if own.smolt_to_adult is not None:
        power = float(own.needs_parents) if own.shared_survival is None else own.shared_survival
        years = ", in good years and bad alike"
        if power:
            years = ", and that follows the natural fish's good and bad years"
            years += f" to the power {exact(power)}" * (power != 1)
        yield f"{exact_percent(own.smolt_to_adult)} of hatchery smolts return{years}."
    if own.start_smolts:
        yield f"Starting smolts: {'; '.join(map(exact, own.start_smolts))}."
    yield from _returns(own)
    if fitness := own.fitness:
        keys = ", ".join(f"{spoken(key)} {exact(value)}" for key, value in fitness)
        yield f"Fitness in the river follows the model of Ford (2002), with {keys}."
        yield "A curve that was fitted to a stock with a hatchery past already holds some loss."


def _broodstock(own: Hatchery) -> Iterator[str]:
    most = f"at most {exact_percent(own.broodstock_share)} of natural-origin fish"
    if not own.needs_parents:
        yield f"Broodstock is {most}, and releases do not depend on it."
        yield f"The natural-origin share of the broodstock (pNOB) is assumed to be {own.pnob:g}."
        return
    each = {"smolts": own.smolts_per_broodstock, "fry": own.fry_per_broodstock}
    made = " or ".join(f"{exact(young)} {name}" for name, young in each.items() if young)
    target = exact_percent(1 if own.target_pnob is None else own.target_pnob)
    yield f"Each parent makes {made}, so too few parents cut the release."
    yield f"The hatchery seeks {target} natural-origin parents, and takes {most}."


def _returns(own: Hatchery) -> Iterator[str]:
    if own.marked is not None:
        yield f"{exact_percent(own.marked)} of hatchery fish are marked."
    if own.release_mortality is not None:
        yield (
            "The fishery keeps only marked fish, and the release mortality of the rest is "
            f"{exact_percent(own.release_mortality)}."
        )
    if own.homing is not None:
        yield f"{exact_percent(own.homing)} of hatchery fish home to the hatchery, and stay there."
    for river, share in (own.strays or {}).items():
        yield f"{exact_percent(share)} of hatchery fish stray to {river}."
    if own.weir_removal:
        yield f"A weir removes {exact_percent(own.weir_removal)} of the marked fish in the river."
    yield (
        f"Hatchery fish that spawn in the wild leave {exact_percent(own.reproductive_success)} as "
        "many young as natural fish."
    )
