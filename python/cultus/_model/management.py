"""What managers can do besides fishing less: strategies of releases and predator control."""

from typing import Annotated, Self

from pydantic import model_validator

from cultus._base.errors import InputError
from cultus._base.schema import (
    FISH,
    Fish,
    Name,
    Named,
    Section,
    described,
)
from cultus._model.predator import FISHING_MORTALITY
from cultus._model.schedule import Schedule, schedule_of
from cultus._model.stage_actions import Action

_FishByYear = Annotated[Schedule, schedule_of(FISH)]


class Programme(Section):
    """What one stock's hatchery does."""

    smolt_releases: _FishByYear | None = described(
        "Smolts released, by the year in which they leave the lake.", "fish", default=None
    )
    fry_releases: _FishByYear | None = described(
        "Fry released, also by the year in which they leave the lake.", "fish", default=None
    )
    broodstock: _FishByYear | None = described(
        "The most fish that are taken as parents, by brood year. Where releases come from "
        "broodstock, a strategy without this key takes what they need.",
        "fish",
        default=None,
    )
    taper_from: Fish | None = described(
        "Releases are cut back once the natural-origin fish that reach the river in a brood "
        "year pass this.",
        "fish",
        default=None,
    )
    taper_to: Fish | None = described(
        "They fall in a line to none at this many natural-origin fish.", "fish", default=None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.taper_from is None) != (self.taper_to is None):
            raise InputError("taper_to: and taper_from go together. Give both, or neither.")
        if (self.taper_to or 0) <= (self.taper_from or 0) and self.taper_to is not None:
            raise InputError(f"taper_to: must be above taper_from, {self.taper_from:,g}. Raise it.")
        return self


class Strategy(Programme):
    """Its own schedules are those of the focal stock."""

    description: Name | None = described("Text for reports.", default=None)
    companions: Named[Programme] | None = described(
        "For each companion that has a hatchery, its own releases, broodstock and taper.",
        default=None,
    )
    actions: Named[Action] | None = described(
        "Actions on a life stage, such as the repair of a lake, by name.", default=None
    )
    predator_fishing_mortality: Annotated[Schedule, schedule_of(FISHING_MORTALITY)] | None = (
        described(
            "The instantaneous rate at which predators are removed. It adds to any "
            "`past_fishing_mortality` of the same year.",
            "per year",
            default=None,
        )
    )


HATCHERY_SCHEDULES = ("smolt_releases", "fry_releases", "broodstock")
