"""When productivity drifts, does refitting the benchmarks protect a stock, or chase it down?

Three managers fish the same simulated stock down to the Smsy that they believe. One keeps today's
estimate, one refits every four years, and one refits with a short memory. All are judged against
each trial's true benchmarks, at the stock's average productivity.
"""

import warnings

import numpy as np
import polars as pl

import cultus

TRIALS = 4_000
MANAGERS = {
    "fixed": None,
    "refits": {"every": 4},
    "short memory": {"every": 4, "memory": 0.9},
}
FUTURES = {"drift": 0, "drift and decline": -0.03}
RULES = {
    "goal": cultus.BenchmarkGoal(goal_s_msy=1),
    "ramp": cultus.BenchmarkRule(lower_s_gen=1, upper_s_msy=2),
}


def broods(seed=1, years=50):
    """A stock with an Smsy of about 30,000, fished at 50%. Its productivity drifts."""
    random, drift = np.random.default_rng(seed), 0
    spawners, recruits = [30_000.0] * 4, []
    for year in range(years):
        drift = 0.97 * drift + random.normal(0, 0.12)
        growth = 1.5 + drift - 2e-5 * spawners[year] + random.normal(0, 0.6)
        recruits.append(spawners[year] * np.exp(growth))
        spawners.append(recruits[-1] / 2)
    counts = {"spawners": spawners[:years], "recruits": recruits}
    return pl.DataFrame({"stock": "Creek", "brood_year": range(2020 - years, 2020), **counts})


def compare(table):
    fit = cultus.fit(table, model="ricker_drift")
    scenario = cultus.scenario_from_fits(fit, ages={4: 0.85, 5: 0.15}, years=40).replace(
        {
            "run_size_sigma": 0.38,
            "harvest_rate_sd": 0.07,
            "objectives.recovery": {"above": "s_msy", "times": 0.8, "when": "end"},
            "objectives.collapse": {"below": "s_gen", "when": "end"},
        }
    )
    for future, trend in FUTURES.items():
        for manager, assessment in MANAGERS.items():
            own = scenario.replace({"recruits.productivity_trend": trend, "assessment": assessment})
            result = cultus.simulate(own, RULES.values(), trials=TRIALS)
            believed = np.median(scenario.benchmarks["s_msy"])
            if assessment:
                estimates = result.trajectories([0, 1], quantity="estimated_s_msy")
                believed = estimates.filter(year=pl.col("year").max())["estimated_s_msy_median"]
            yield result.summary().select(
                future=pl.lit(future),
                rule=pl.Series(list(RULES)),
                manager=pl.lit(manager),
                p_recovery="p_recovery",
                p_collapse="p_collapse",
                catch=pl.col("annual_catch").round().cast(int),
                last_s_msy=pl.lit(believed).round().cast(int),
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore", cultus.CultusWarning)
    with pl.Config(tbl_rows=-1, float_precision=2, tbl_formatting="ASCII_MARKDOWN"):
        print(pl.concat(compare(broods())).sort("future", "rule", maintain_order=True))
