"""The biology of hatchery fish, and how a hatchery finds their parents."""

from typing import Annotated, Any, Self

from pydantic import model_serializer, model_validator

from cultus._base.errors import InputError
from cultus._base.schema import Fish, Named, Section, Share, between, described

_Ratio = Annotated[float, between(0, 100)]
_Trait = Annotated[float, between(-1e4, 1e4)]
_DETAILED = ("homing", "weir_removal", "marked", "release_mortality", "shared_survival", "fitness")


class Fitness(Section):
    """The model of Ford (2002), with the defaults of the All-H Analyzer."""

    heritability: Share = described("The heritability of the trait.", "proportion", default=0.5)
    variance: Annotated[float, between(0, 1e6)] = described(
        "The variance of the trait among fish.", "trait squared", default=10.0
    )
    width: Annotated[float, between(1e-6, 1e9)] = described(
        "The squared width of selection. A smaller one is stronger.", "trait squared", default=100.0
    )
    natural_optimum: _Trait = described(
        "The best value of the trait in the river.", "trait", default=100.0
    )
    hatchery_optimum: _Trait = described("The best value in the hatchery.", "trait", default=80.0)
    floor: Share = described("The lowest that fitness can fall.", "proportion", default=0.5)
    natural_start: _Trait = described(
        "The trait of river-born fish at the start.", "trait", default=100.0
    )
    hatchery_start: _Trait = described(
        "The trait of hatchery-born fish at the start.", "trait", default=100.0
    )


class Hatchery(Section):
    fry_survival: Share | None = described(
        "Survival from released fry to smolt.", "proportion", default=None
    )
    relative_survival: _Ratio | None = described(
        "The marine survival of hatchery smolts over that of natural ones. By default it is 1.",
        "ratio",
        default=None,
    )
    smolt_to_adult: Share | None = described(
        "In its place, their survival to adulthood, for a stock that has no `smolts` curve.",
        "proportion",
        default=None,
    )
    reproductive_success: _Ratio = described(
        "The offspring of a hatchery-origin spawner over those of a natural one.",
        "ratio",
        default=1.0,
    )
    broodstock_share: Share = described(
        "The most of the natural-origin fish that may be taken as broodstock.",
        "proportion",
        default=0.5,
    )
    pnob: Share = described(
        "The natural-origin share of the hatchery's parents. It is assumed only where releases "
        "do not come from broodstock, and with 1 it keeps PNI from falling below 0.5.",
        "proportion",
        default=1.0,
    )
    start_smolts: tuple[Fish, ...] | None = described(
        "Hatchery smolts that left in the years of given spawners.", "fish", default=None
    )
    smolts_per_broodstock: Annotated[float, between(1e-3, 1e7)] | None = described(
        "The smolts released for each parent of either sex. With this, releases come from "
        "broodstock, and too few parents cut them.",
        "smolts a parent",
        default=None,
    )
    fry_per_broodstock: Annotated[float, between(1e-3, 1e7)] | None = described(
        "The same for fry.", "fry a parent", default=None
    )
    target_pnob: Share | None = described(
        "The share of the broodstock that is sought from natural-origin fish. Hatchery fish "
        "make up the rest. By default it is 1.",
        "proportion",
        default=None,
    )
    homing: Share | None = described(
        "The share of hatchery fish that come back to the hatchery, where those that are not "
        "needed are removed. Without it, all are open to broodstock and the rest spawn.",
        "proportion",
        default=None,
    )
    weir_removal: Share | None = described(
        "The share of marked fish in the river that a weir removes.", "proportion", default=None
    )
    marked: Share | None = described(
        "The share of hatchery fish that are marked, by default all. The rest pass for "
        "natural fish everywhere.",
        "proportion",
        default=None,
    )
    release_mortality: Share | None = described(
        "Makes this stock's fisheries keep only marked fish. At a rate u, unmarked fish lose "
        "1 - (1 - u) to this power, which is not catch. That holds for every stock in its "
        "mixed-stock fishery.",
        "proportion",
        default=None,
    )
    shared_survival: Annotated[float, between(0, 2)] | None = described(
        "With `smolt_to_adult`, hatchery survival follows the natural fish's good and bad "
        "years to this power. By default it is 1 where releases come from broodstock, and "
        "otherwise 0.",
        "exponent",
        default=None,
    )
    fitness: Fitness | None = described(
        "The loss of fitness in the river that comes of breeding in a hatchery. An empty "
        "table takes the usual values.",
        default=None,
    )
    strays: Named[Share] | None = described(
        "For each other stock, the share of this hatchery's fish that go to its river.",
        "proportion",
        default=None,
    )

    @property
    def is_segregated(self) -> bool:
        """Whether it takes no natural parents by design."""
        return 0 in (self.pnob, self.target_pnob, self.broodstock_share)

    @property
    def needs_parents(self) -> bool:
        """Whether its releases come from broodstock."""
        return self.smolts_per_broodstock is not None or self.fry_per_broodstock is not None

    @property
    def is_detailed(self) -> bool:
        """Whether PNI and the rest are worked out year by year."""
        return self.needs_parents or any(getattr(self, key) is not None for key in _DETAILED)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if "pnob" in self.model_fields_set and (self.needs_parents or self.target_pnob is not None):
            raise InputError(
                "pnob: is a fixed assumption, but where releases come from broodstock it is worked "
                "out each year. Keep target_pnob and smolts_per_broodstock, and remove pnob."
            )
        if self.target_pnob is not None and not self.needs_parents:
            raise InputError(
                "target_pnob: needs smolts_per_broodstock or fry_per_broodstock, which say how "
                "many parents the releases take. Add one, or assume a fixed pnob in its place."
            )
        if (straying := sum((self.strays or {}).values())) > 1 + 1e-9:
            raise InputError(f"strays: the shares sum to {straying:g}, which is more than all.")
        if self.release_mortality is not None and self.marked == 0:
            raise InputError(
                "release_mortality: makes the fishery keep only marked fish, and marked is 0. "
                "Keep release_mortality and mark some, or remove it."
            )
        return self

    @model_serializer(mode="wrap")
    def _without_an_unset_pnob(self, dump: Any):  # type: ignore[no-untyped-def]
        """Written out, the default would come back as a key that the user gave."""
        keys = dump(self)
        if "pnob" not in self.model_fields_set:
            keys.pop("pnob", None)
        return keys
