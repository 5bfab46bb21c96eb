"""Rules, and the fisheries that follow them with error."""

import numpy as np

import cultus
from reference.basics import beta_quantile, has_run, in_year, share, stocks_of


def target_rate(rule, run, benchmarks):
    """`benchmarks` gives the believed `s_gen`, `s_msy` and `u_msy` of the fish in the run."""
    match rule:
        case cultus.FixedRate():
            return np.full_like(run, rule.rate)
        case cultus.EscapementGoal():
            return np.clip(share(run - rule.goal, run), rule.min_rate, rule.max_rate)
        case cultus.TotalMortalityRule():
            target = np.maximum(rule.lower, (1 - rule.mortality_cap) * run)
            return np.maximum(rule.min_rate, share(run - (1 + rule.adjustment) * target, run))
        case cultus.BenchmarkGoal():
            goal = rule.goal_s_msy * benchmarks()[1]
            return np.clip(share(run - goal, run), rule.min_rate, rule.max_rate)
        case cultus.BenchmarkRule():
            s_gen, s_msy, u_msy = benchmarks()
            lower, upper = rule.lower_s_gen * s_gen, rule.upper_s_msy * s_msy
            top = np.clip(rule.top_u_msy * u_msy, rule.min_rate, 1)
            ramp = rule.min_rate + (top - rule.min_rate) * share(run - lower, upper - lower)
            return np.select([run <= lower, run >= upper], [rule.min_rate, top], ramp)
    ramp = np.interp(run, [rule.lower, rule.upper], [rule.min_rate, rule.max_rate])
    return np.where(run < rule.lower, 0 if rule.below == "closed" else rule.min_rate, ramp)


class Fishery:
    """It catches `stocks`, and its rule looks at the runs of those in `sees`."""

    def __init__(self, scenario, rule, stocks, sees, normals, group=None):
        self.sigma = (scenario.run_size_sigma_by_group or {}).get(group, scenario.run_size_sigma)
        self.scenario, self.stocks, self.sees, self.normals = scenario, stocks, sees, normals
        self.rule = rule
        self.targets, self.lowest = [], []
        hatcheries = (stocks_of(scenario)[name].hatchery for name in stocks)
        deaths = (h.release_mortality for h in hatcheries if h and h.release_mortality is not None)
        self.release_mortality = next(deaths, None)

    def _returning(self, names, year):
        stocks = stocks_of(self.scenario)
        return [name for name in names if has_run(stocks[name], self.scenario.first_year + year)]

    def _benchmarks(self, managers, year):
        """Spawners add over stocks, and the rate is the one that leaves them of the summed run."""
        own = [managers[name].in_both_sexes() for name in self._returning(self.sees, year)]
        s_gen, s_msy = (sum(each[place] for each in own) for place in (0, 1))
        run = sum(spawners / (1 - rate) for _, spawners, rate in own)
        return s_gen, s_msy, share(run - s_msy, run)

    def _multiple(self, fish, name, year, managers, of_runs=True):
        if name is None:
            return fish
        total = 0
        for own in self._returning(self.sees, year):
            stock = stocks_of(self.scenario)[own]
            value = getattr(managers[own], name, None)
            value = np.median(stock.benchmarks[name]) if value is None else value
            total = total + value / ((stock.female_share or 1) if of_runs else 1)
        return fish / total

    def _target(self, rule, year, run, managers):
        """Also gives the lowest rate that the rule has in that year."""
        match rule:
            case cultus.ByCycleLine():
                return self._target(rule.lines[year % len(rule.lines)], year, run, managers)
            case cultus.ByYear():
                own = in_year(dict(rule.by_year), self.scenario.first_year + year)
                return self._target(own, year, run, managers)
            case cultus.PointsRule():
                runs, rates = np.array(rule.points).T
                level = self._multiple(run, rule.times, year, managers)
                return np.interp(level, runs, rates), rates.min()
            case cultus.TieredRule():
                fish, of_runs = run, rule.on != "spawners"
                if not of_runs:
                    years = range(max(year - (rule.window or 1), 0), year)
                    fish = sum(managers[n].known[y] for n in self.sees for y in years) / len(years)
                level = self._multiple(fish, rule.times, year, managers, of_runs)
                starts = [start * (1 - 2e-5) for start, _ in rule.tiers]
                each = (self._target(own, year, run, managers) for _, own in rule.tiers)
                targets, lowest = zip(*each, strict=True)
                return np.choose(np.searchsorted(starts, level, "right") - 1, targets), min(lowest)
        target = target_rate(rule, run, lambda: self._benchmarks(managers, year))
        return target, rule.rate if isinstance(rule, cultus.FixedRate) else rule.min_rate

    def escaping(self, year, run, managers):
        """One less the year's rate."""
        scenario, (rate_score, run_score) = self.scenario, (own[year] for own in self.normals)
        if year < len(scenario.spawners) or not self._returning(self.stocks, year):
            return np.ones_like(run)
        sigma = self.sigma
        seen = run * np.exp(sigma * run_score - scenario.bias_correction * sigma**2 / 2)
        target, lowest = self._target(self.rule, year, seen, managers)
        self.targets.append(target)
        self.lowest.append(lowest)
        return beta_quantile(1 - self.targets[-1], scenario.harvest_rate_sd, rate_score)


def fisheries(scenario, rule, noise):
    """The mixed-stock fisheries, the terminal ones by stock, and any at sea."""
    plan = rule if isinstance(rule, cultus.FishingPlan) else cultus.FishingPlan(mixed=rule)
    mixed = []
    for group, stocks in (scenario.groups or {"": list(stocks_of(scenario))}).items():
        sees = stocks if scenario.groups or scenario.rule_sees == "total" else [scenario.stock]
        own = (plan.groups or {}).get(group, plan.mixed)
        mixed.append(Fishery(scenario, own, stocks, sees, noise.of_mixed_fishery(group), group))
    terminal = {
        name: Fishery(scenario, own, [name], [name], noise.of_terminal_fishery(name))
        for name, own in (plan.terminal or {}).items()
    }
    stocks = [name for name, stock in stocks_of(scenario).items() if stock.ocean]
    sees = (
        [scenario.stock]
        if scenario.ocean and mixed[0].sees == [scenario.stock] and not scenario.groups
        else stocks
    )
    at_sea = plan.ocean and Fishery(scenario, plan.ocean, stocks, sees, noise.of_ocean_fishery())
    return mixed, terminal, at_sea
