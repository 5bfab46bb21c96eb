"""Values by year: one number, or a table like `{default = 0.1, 2010-2015 = 0.4, 2030- = 0.2}`."""

import re
from collections.abc import Callable, Iterator, Mapping

from cultus._base.errors import InputError
from cultus._base.schema import (
    Bounds,
    Checked,
    FrozenDict,
    either,
    table_of,
)

Schedule = float | dict[str, float]

SPAN = re.compile(r"(\d{1,4})(-(\d{1,4})?)?")


def schedule_of(bounds: Bounds) -> Checked:
    years = {"propertyNames": {"pattern": f"^(default|{SPAN.pattern})$"}, "title": "schedule"}
    schema = either(bounds.schema, table_of(bounds.schema) | years)
    return Checked(lambda value: checked_schedule(value, bounds), schema)


def checked_schedule(value: object, check: Callable[[object], float]) -> Schedule:
    if isinstance(value, list | tuple):
        raise InputError(
            f": {value!r:.60} must be a number or a table such as {{2008-2014 = 0.5}}."
        )
    if not isinstance(value, Mapping):
        return check(value)
    table = {}
    for key, item in value.items():
        if key != "default" and not SPAN.fullmatch(str(key)):
            raise InputError(
                f"{key}: must be a year, a span such as 2008-2014 or 2008-, or default."
            )
        try:
            if item is not None:
                table[str(key)] = check(item)
        except InputError as error:
            raise InputError(f"{key}{error}") from None
    return FrozenDict(table)


def by_year(key: str, schedule: Schedule, years: range, default: float | None) -> list[float]:
    """The value in each of `years`. With no `default`, the schedule must cover them all."""
    if not isinstance(schedule, Mapping):
        return [schedule] * len(years)
    found: dict[int, float] = {}
    for span, value in schedule.items():
        if not (match := SPAN.fullmatch(span)):
            continue
        first = int(match[1])
        last = int(match[3]) if match[3] else years[-1] if match[2] else first
        if first not in years or last not in years or last < first:
            raise InputError(
                f"{key}: {span} is outside the years that it can apply to, "
                f"{years[0]}-{years[-1]}. Change the schedule or the run's years."
            )
        for year in range(first, last + 1):
            if year in found:
                raise InputError(f"{key}: {year} is given twice. Make the spans distinct.")
            found[year] = value
    default = schedule.get("default", default)
    if default is not None:
        return [found.get(year, default) for year in years]
    if missing := [year for year in years if year not in found]:
        raise InputError(f"{key}: has no value for {missing[0]}. Add the year, or a default.")
    return [found[year] for year in years]


def years_named(keys: object) -> Iterator[int]:
    """Those of every schedule and objective in a scenario's nested tables."""
    for key, value in keys.items() if isinstance(keys, Mapping) else ():
        if key in ("from_year", "to_year") and isinstance(value, int):
            yield value
        elif span := SPAN.fullmatch(str(key)):
            yield int(span[3] or span[1])
        if key != "covariates":
            yield from years_named(value)
