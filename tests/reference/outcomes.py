"""What each trial of a projection comes to, under the column names of `Result`'s tables."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reference.basics import given, has_run, share, stocks_of
from reference.objectives import years_met

YEARLY_KEYS = (
    "smolts_per_broodstock", "fry_per_broodstock", "homing", "weir_removal", "marked",
    "release_mortality", "shared_survival", "fitness",
)  # fmt: skip


class Outcomes:
    def __init__(self, scenario, series, fisheries, noise):
        self.scenario, self.series, self.fisheries = scenario, series, fisheries
        self.stocks, self.met = stocks_of(scenario), years_met(scenario, series, noise)
        self.fished = np.arange(len(scenario.spawners), scenario.years)

    def _seasons(self, *names):
        """The fished years in which any of the stocks has a run."""
        start, stocks = self.scenario.first_year, [self.stocks[name] for name in names]
        return [y for y in self.fished if any(has_run(stock, start + y) for stock in stocks)]

    def _mean(self, name, quantity):
        return self.series[name, quantity][self._seasons(name)].mean(axis=0)

    def of_stock(self, name):
        """The columns of `by_stock`."""
        scenario, stock = self.scenario, self.stocks[name]
        found = {f"p_{key}": np.isfinite(own[name]) for key, own in self.met.items() if name in own}
        catch, terminal = (self.series[name, q][self.fished] for q in ("catch", "terminal_catch"))
        found |= {"spawners": self._mean(name, "spawners"), "annual_catch": catch.mean(axis=0)}
        found["catch_variation"] = variation(self.series[name, "catch"][self._seasons(name)])
        if scenario.price is not None:
            price = given(stock.price, scenario.price)
            sold = price * (catch - terminal) + given(stock.terminal_price, price) * terminal
            if stock.ocean:
                at_sea = self.series[name, "ocean_catch"][self.fished]
                sold += (given(stock.ocean.price, price) - price) * at_sea
            discount = (1 + scenario.discount_rate) ** -np.arange(len(sold))
            found["annual_revenue"] = discount @ sold / len(sold)
        if scenario.whole_fish or stock.extinction_threshold:
            generation = round(sum(int(age) * part for age, part in stock.ages.items()))
            none = self.series[name, "natural_spawners"][self.fished] == 0
            spells = sliding_window_view(none, generation, axis=0)
            found["extinction_risk"] = spells.all(axis=-1).any(axis=0)
        if stock.ocean:
            for quantity in ("ocean_catch", "terminal_catch", "incidental_deaths"):
                found[f"annual_{quantity}"] = self.series[name, quantity][self.fished].mean(axis=0)
            found["exploitation_rate"] = self._mean(name, "exploitation_rate")
        if stock.eggs:
            found["eggs"] = self._mean(name, "eggs")
        if scenario.assessment:
            found["false_safe_share"] = self._mean(name, "falsely_safe")
        return found | self._of_hatchery(name)

    def _of_hatchery(self, name):
        if not (keys := self.stocks[name].hatchery):
            return {}
        everyone, natural, wild, pni = (
            self.series[name, quantity][self.fished]
            for quantity in ("spawners", "natural_spawners", "wild_spawners", "pni")
        )
        years = (everyone > 0).sum(axis=0)
        phos = share(share(everyone - natural, everyone).sum(axis=0), years)
        found = {"phos": phos, "wild_share": share(share(wild, everyone).sum(axis=0), years)}
        if all(getattr(keys, key) is None for key in YEARLY_KEYS):
            return found | {"pni": np.where(phos > 0, share(keys.pnob, keys.pnob + phos), 1)}
        found["pni"] = np.where(years > 0, share((pni * (everyone > 0)).sum(axis=0), years), 1)
        for quantity in ("pnob", "fitness", "natural_spawners", "policy_wild_spawners"):
            found[quantity] = self._mean(name, quantity)
        found["annual_broodstock"] = self._mean(name, "broodstock")
        found["annual_releases"] = self.series[name, "releases"][self.fished].mean(axis=0)
        return found

    def _of_objectives(self):
        found = {}
        for name, objective in self.scenario.objectives.items():
            years = np.array([*self.met[name].values()])
            passing = np.isfinite(years).mean(axis=0)
            if objective.share_of_stocks:
                found[f"met_{name}"] = passing >= objective.share_of_stocks - 1e-9
            else:
                found[f"met_{name}"] = passing == 1 if objective.is_wanted else passing > 0
            if objective.is_timed:
                found[f"years_to_{name}"] = np.where(passing > 0, years[0] + 1, np.nan)
        return found

    def _of_fisheries(self):
        """Years are the mean of the groups'."""
        targets = np.concatenate([fishery.targets for fishery in self.fisheries])
        lowest = np.concatenate([fishery.lowest for fishery in self.fisheries])[:, None]
        small, groups = self.scenario.small_harvest_rate, len(self.fisheries)
        return {
            "closed_years": (targets == 0).sum(axis=0) / groups,
            "small_harvest_years": (targets < small).sum(axis=0) / groups,
            "min_rate_share": (targets <= lowest).mean(axis=0),
        }

    def of_trials(self):
        """The columns of `trials`."""
        scenario, found = self.scenario, self._of_objectives() | self._of_fisheries()
        each = [self.of_stock(name) for name in self.stocks]
        found["annual_catch"] = sum(own["annual_catch"] for own in each)
        if scenario.price is not None:
            found["annual_revenue"] = sum(own["annual_revenue"] for own in each)
            found["revenue"] = found["annual_revenue"] * len(self.fished)
        seasons = self._seasons(*self.stocks)
        if scenario.groups or scenario.rule_sees or scenario.assessment:
            catch = sum(self.series[name, "catch"][seasons] for name in self.stocks)
            found["catch_variation"] = variation(catch)
        if scenario.assessment:
            wrong = [self.series[name, "falsely_safe"][seasons] for name in self.stocks]
            found["false_safe_share"] = np.mean(wrong, axis=(0, 1))
        return found | next(filter(None, map(self._of_hatchery, self.stocks)), {})


def variation(catch):
    return share(np.abs(np.diff(catch, axis=0)).mean(axis=0), catch.mean(axis=0))
