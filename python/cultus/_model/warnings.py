"""Warns of what is valid in a scenario, but will not do what it seems to."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from cultus._base.errors import InputError
from cultus._base.keys import split_key
from cultus._base.notices import Notice, caution, note, serious, warn
from cultus._base.schema import Section
from cultus._base.text import listing
from cultus._model import uncertainty
from cultus._model.cautions import Caution
from cultus._model.layout import (
    ScenarioKeys,
    key_of,
    programme_of,
    run_years,
    stocks_of,
    strategies_of,
)
from cultus._model.plans import FishingPlan
from cultus._model.rule_keys import Rule
from cultus._model.schedule import by_year
from cultus._model.stock import returns_in, stages_of, youngest_age
from cultus._model.strays import receives_strays, releases_fish


def unanswered(scenario: ScenarioKeys) -> tuple[Caution, ...]:
    """The cautions, less those that advise a setting that has since been made."""

    def is_answered(key: str) -> bool:
        try:
            by_hypothesis = uncertainty.owner_of(key, scenario.uncertainties)
            return by_hypothesis is not None or _own_value(scenario, key) is not None
        except InputError:
            return False

    return tuple(own for own in scenario.cautions or () if not is_answered(own.notice.until))


def _own_value(scenario: ScenarioKeys, key: str) -> object:
    """What an optional key is set to. None if it is required, unknown or at its default."""
    *path, last = split_key(key)
    table: object = scenario
    for part in path:
        table = table.get(part) if isinstance(table, Mapping) else getattr(table, part, None)
    field = type(table).model_fields.get(last) if isinstance(table, Section) else None
    if field is None or field.is_required() or getattr(table, last) == field.default:
        return None
    return getattr(table, last)


def warn_of_unused_values(scenario: ScenarioKeys) -> None:
    for name, key in uncertainty.always_set(scenario.uncertainties):
        if isinstance(value := _own_value(scenario, key), float):
            warn(
                serious(
                    "value_unused",
                    f"{key}: {value:g} is not used, since every hypothesis of uncertainties.{name} "
                    "sets it. Remove one or the other.",
                )
            )


def of_assumed_inputs(scenario: ScenarioKeys) -> Iterator[Notice]:
    if scenario.assumed:
        yield caution(
            "assumed_inputs",
            f"They are {listing(scenario.assumed)}.",
            title="Some inputs are assumptions, which nobody measured for this stock.",
        )


def of_actions(
    scenario: ScenarioKeys, rules: Iterable[Rule], strategies: Sequence[str]
) -> Iterator[Notice]:
    """What must be said of the rules and strategies that are run."""
    yield from free_releases(scenario, strategies)
    yield from _without_founders(scenario, strategies)
    stocks = [(name, stock) for name, stock in stocks_of(scenario).items() if stock.ocean]
    if stocks and any(isinstance(rule, FishingPlan) and rule.ocean for rule in rules):
        for name, stock in stocks:
            is_fitted = any(stage.draws or stage.grid for stage in stages_of(stock).values())
            yield (caution if is_fitted else note)(
                "recruits_before_sea_catch",
                "A curve that was fitted to recruits without the sea catch already holds that "
                "loss, and the fishery at sea would take it twice.",
                name,
                title="Its recruits must be adult equivalents, with the sea catch counted in.",
            )


def _without_founders(scenario: ScenarioKeys, strategies: Sequence[str]) -> Iterator[Notice]:
    for name, stock in stocks_of(scenario).items():
        hatchery = stock.hatchery
        if not (hatchery and hatchery.needs_parents and hatchery.is_segregated):
            continue
        counted = any(own.hatchery for own in (stock.counted_smolts or {}).values())
        if any(hatchery.start_smolts or ()) or counted or receives_strays(scenario, name):
            continue
        programmes = (programme_of(scenario, strategies_of(scenario)[s], name) for s in strategies)
        if any(releases_fish(scenario, own) for own in programmes):
            yield serious(
                "no_founders",
                "It takes only hatchery fish as parents, and none is at sea, so its PNI is that "
                "of a river with no hatchery.",
                name,
                title="Its hatchery can never release a fish.",
                advice=f"Give {key_of(scenario, name)}hatchery.start_smolts, the releases that "
                "founded it, for each year of given spawners.",
            )


def free_releases(scenario: ScenarioKeys, strategies: Iterable[str]) -> Iterator[Notice]:
    """Releases that need no parents make a hatchery look better than it can be."""
    chosen = [strategies_of(scenario)[name] for name in strategies]
    for name, stock in stocks_of(scenario).items():
        if (hatchery := stock.hatchery) is None or hatchery.needs_parents:
            continue
        programmes = (programme_of(scenario, strategy, name) for strategy in chosen)
        if any(releases_fish(scenario, own) for own in programmes):
            yield caution(
                "free_releases",
                f"They are made however few parents come back, and PNI assumes a pNOB of "
                f"{hatchery.pnob:g}. To link them, give "
                f"{key_of(scenario, name)}hatchery.smolts_per_broodstock.",
                name,
                title="Its releases have no link to broodstock.",
                advice="That flatters a hatchery.",
            )


def warn_of_case(scenario: ScenarioKeys) -> None:
    bad = scenario.bad_years and scenario.bad_years.marine_survival
    for name, stock in stocks_of(scenario).items():
        key = key_of(scenario, name)
        broods = len(stock.spawners) + len(stock.start_smolts or ())
        if broods < youngest_age(stock):
            warn(
                serious(
                    "too_few_spawners",
                    f"{key}spawners: too few years are given for fish that return at age "
                    f"{youngest_age(stock)}, so some years will have no run at all. Give more.",
                )
            )
        lines = {year % 2 for year, fish in enumerate(stock.spawners, scenario.first_year) if fish}
        even_ages = not any(int(age) % 2 and share for age, share in stock.ages.items())
        if len(lines) == 1 and even_ages and stock.return_years is None:
            line = "odd" if lines.pop() else "even"
            warn(
                serious(
                    "empty_years",
                    f"{key}spawners: this stock returns only in {line} years, and objectives would "
                    "average in the empty ones. To leave those out, set "
                    f'{key}return_years="{line}".',
                )
            )
        if (
            scenario.rule_sees is None
            and not scenario.groups
            and not all(
                returns_in(scenario, year) or not returns_in(stock, year) for year in (0, 1)
            )
        ):
            warn(
                serious(
                    "rule_sees_no_run",
                    f"rule_sees: {name} returns in years when {scenario.stock} does not, and the "
                    "rule "
                    'then sees no run. To let it see every stock, set rule_sees="total".',
                )
            )
        if (marine := stock.marine_survival) is None:
            continue
        mean = max(by_year("", marine.mean, run_years(scenario), None))
        if marine.cv**2 * mean > 0.9 * (1 - mean):
            warn(
                serious(
                    "cv_capped",
                    f"{key}marine_survival.cv: {marine.cv:g} is more than a survival of {mean:g} "
                    "can vary, and is capped. It is a ratio, such as 0.79, and not a percentage.",
                )
            )
        if bad and bad.value < marine.min:
            warn(
                serious(
                    "bad_years_clipped",
                    f"bad_years.marine_survival.value: {bad.value:g} is below "
                    f"{key}marine_survival.min, {marine.min:g}, to which bad years too are "
                    "clipped. Lower that as well.",
                )
            )
