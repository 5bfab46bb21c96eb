"""Runs the published studies. As a script, it prints the figures of docs/published.md."""

from functools import cache
from pathlib import Path

import polars as pl

import cultus

TABLES = Path(__file__).parent / "tables"
FIELDS = ("lower", "min_rate", "upper", "max_rate")
THESIS_BOUNDS = {"lower": (0, 10_000), "min_rate": (0, 0.2)}
RULE_2 = cultus.HarvestRule(lower=1_000, min_rate=0.3, upper=8_000, max_rate=0.6)


def errors_over_the_101_rules():
    """Ours less the thesis's, with revenue as a share of the thesis's."""
    theirs = pl.read_csv(TABLES / "late_run_rules.csv")
    rules = [cultus.HarvestRule(**row) for row in theirs.select(FIELDS).iter_rows(named=True)]
    ours = cultus.simulate("late-run", rules, trials=50_000).summary()
    same = [c for c in theirs.columns if c in ours.columns and c not in FIELDS]
    millions = theirs["revenue_millions"] * 1e6
    return (ours[same] - theirs[same]).with_columns(
        annual_revenue=ours["annual_revenue"] / (millions / 120) - 1,
        revenue=ours["revenue"] / millions - 1,
    )


def late_run(changes, rule=None):
    return cultus.simulate(cultus.preset("late-run").replace(changes), rule).summary()


@cache
def hatchery(marine_survival, rule=1):
    scenario = cultus.preset("hatchery-predator").replace({"marine_survival.mean": marine_survival})
    return cultus.simulate(scenario, RULE_2 if rule == 2 else None, trials=40_000)


def prescriptions():
    """For each published cell, our probability for every strategy on which we disagree."""
    cells = []
    for cell in pl.read_csv(TABLES / "prescriptions.csv").iter_rows(named=True):
        result = hatchery(cell["mean_marine_survival"], cell["rule"])
        ours = result.prescriptions(
            cell["uncertainty"], hypothesis="high", beliefs=[cell["belief_in_high"]], detail=True
        ).filter(objective=cell["objective"])
        theirs = ours["strategy"].is_in(list(cell["strategies"] or ""))
        cells.append(ours.filter(ours["meets"] != theirs)["probability"].to_list())
    return cells


def frontier():
    return cultus.frontier("late-run", [0.9, 0.8, 0.7, 0.6], bounds=THESIS_BOUNDS, trials=30_000)


if __name__ == "__main__":
    pl.Config(tbl_cols=-1, tbl_rows=-1, tbl_width_chars=200, float_precision=4)
    errors = errors_over_the_101_rules()
    print(
        "Root-mean-square and mean error",
        errors.select((pl.all() ** 2).mean().sqrt()),
        errors.mean(),
    )
    shown = ("p_recovery", "annual_revenue", "years_to_recovery", "closed_years")
    changes = [{"pre_spawn_mortality": mortality} for mortality in (0.1, 0.2, 0.3)]
    changes += [{"bias_correction": True}, {"smolts.sigma": 0.6}]
    for change in [*changes, {"pre_spawn_mortality": 0.5, "rule": {"rate": 0}}]:
        print(change, late_run(change).select(shown).row(0))
    print(cultus.simulate(rules=cultus.FixedRate(rate=0)).spawners_per_parent())
    print(frontier().select("required", *FIELDS, *shown))
    for case in [(0.01, 1), (0.02, 1), (0.04, 1), (0.06, 1), (0.01, 2), (0.06, 2)]:
        shown = ("strategy", "p_survival", "p_recovery", "min_rate_share")
        print(case, hatchery(*case).summary().select(shown))
    cells = prescriptions()
    worst = max(abs(p - 0.9) for cell in cells for p in cell)
    print(f"{cells.count([])} of {len(cells)} cells agree; the worst miss is {worst:.3f} from 0.9")
