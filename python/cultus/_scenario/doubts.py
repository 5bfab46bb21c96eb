"""Warns of what is valid in a scenario, but will not do what it seems to."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from cultus._errors import warn
from cultus._scenario import uncertainty
from cultus._scenario.fields import Table
from cultus._scenario.keys import join_key, split_key
from cultus._scenario.schedule import by_year

if TYPE_CHECKING:
    from cultus._scenario.scenario import Scenario


def warn_of_unused_values(scenario: "Scenario") -> None:
    for name, key in uncertainty.always_set(scenario.uncertainties):
        *path, last = split_key(key)
        table: object = scenario
        for part in path:
            table = table.get(part) if isinstance(table, Mapping) else getattr(table, part, None)
        field = type(table).model_fields.get(last) if isinstance(table, Table) else None
        # A required key has to hold something.
        if field is None or field.is_required():
            continue
        if isinstance(value := getattr(table, last), float) and value != field.default:
            warn(
                f"{key}: {value:g} is not used, since every hypothesis of uncertainties.{name} "
                "sets it. Remove one or the other."
            )


def warn_of_case(scenario: "Scenario") -> None:
    bad = scenario.bad_years and scenario.bad_years.marine_survival
    for name, stock in scenario._stocks.items():
        key = "" if stock is scenario else join_key(["companions", name]) + "."
        broods = len(stock.spawners) + len(stock.start_smolts or ())
        if broods < stock._youngest_age():
            warn(
                f"{key}spawners: too few years are given for fish that return at age "
                f"{stock._youngest_age()}, so some years will have no run at all. Give more."
            )
        if (marine := stock.marine_survival) is None:
            continue
        mean = max(by_year("", marine.mean, scenario._run_years, None))
        if marine.cv**2 * mean > 0.9 * (1 - mean):
            warn(
                f"{key}marine_survival.cv: {marine.cv:g} is more than a survival of {mean:g} can "
                "vary, and is capped. It is a ratio, such as 0.79, and not a percentage."
            )
        if bad and bad.value < marine.min:
            warn(
                f"bad_years.marine_survival.value: {bad.value:g} is below {key}marine_survival.min,"
                f" {marine.min:g}, to which bad years too are clipped. Lower that as well."
            )
