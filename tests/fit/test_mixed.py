"""A file of many stocks and a table of groups, made into a scenario by one command."""

import os
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

import cultus
from fit.many_stocks import keys_of, name_of, stocks
from fit.stocks import FRASER, ROOT, heard, in_the_field

COUNTS = stocks([0.7] * 4, [0.5] * 4, broods=30)
TYPED = """Our plan for next year

Stock name,Timing group,En-route loss,Lower reference point,Cap (%),Notes
creek a,Early,30%,"108,000",60,from the 2014 plan
Creek B,early,25%,,,
C,Late,,"1,100,000",65,
"""


def mixed(counts=COUNTS, groups=None, **options):
    return heard(cultus.mixed_stock_scenario, counts, groups, **options)


@pytest.fixture
def typed(tmp_path):
    def write(text):
        (tmp_path / "groups.csv").write_text(text, encoding="utf-8")
        return tmp_path / "groups.csv"

    return write


def test_one_command_leads_to_a_report(command, typed, tmp_path):
    counts, toml, page = (tmp_path / name for name in ("counts.csv", "all.toml", "all.html"))
    COUNTS.write_csv(counts)
    code, shown, said = command(
        "mixed", counts, "--groups", typed(TYPED), "--scenario", toml, "--notices"
    )
    assert code == 0, said
    assert "Creek B" in shown
    scenario = cultus.Scenario.load(toml)
    assert dict(scenario.groups) == {"Early": ("Creek A", "Creek B"), "Late": ("Creek C",)}
    assert dict(scenario.rule.groups) == {
        "Early": cultus.TotalMortalityRule(lower=108_000, mortality_cap=0.6),
        "Late": cultus.TotalMortalityRule(lower=1_100_000, mortality_cap=0.65),
    }
    losses = {name: own.en_route_mortality for name, own in keys_of(scenario).items()}
    assert losses == {"Creek A": 0.3, "Creek B": 0.25, "Creek C": None}
    assert (scenario.run_size_sigma, scenario.harvest_rate_sd) == (0.38, 0.07)
    assert command("report", toml, "--trials", 100, "--out", page)[0] == 0
    for words in ("not tested, since the table of groups", "No en-route loss is given"):
        assert words in said
        assert words in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("stock,group\nCreek A,X\nCreak B,X", "'Creak B' is not in the file.*'Creek B'"),
        ("stock,group\nA,X\nB,X\ncreek a,Y", "'Creek A' is in both 'X' and 'Y'"),
        ("stock,group\nA,X\nB,", "'Creek B' has no group"),
        ("stock,vulnerabilty\nA,1\nB,2", "'vulnerabilty' is not known.*'vulnerability'"),
        ("stock,en route mortality\nA,30\nB,20", "Creek A's en_route_mortality.*give 0.3"),
        ("stock,group,lower,cap\nA,X,5,0.6\nB,X,7,0.6", "Creek B's lower is 7.* has 5"),
        ("stock,group,lower,cap\nA,X,5,0.6\nB,Y,,", "rule of 'Y' lacks its lower"),
        ("stock,lower,cap\nA,5,0.6\nB,5,0.6", "Add a column headed group"),
        ("stock,terminal price\nA,5\nB,6", "price: is needed"),
        ("stock,group\nA,X", "holds 2 to 100 stocks"),
    ],
)
def test_a_faulty_table_of_groups_is_refused_by_name(typed, text, problem):
    with pytest.raises(cultus.InputError, match=problem):
        mixed(groups=typed(text))


def test_a_stock_that_cannot_be_used_does_not_stop_the_others():
    short, old = pl.col("brood_year") > 2016, pl.col("brood_year") < 2008
    counts = COUNTS.filter(
        (pl.col("stock") != "Creek C") | short, (pl.col("stock") != "Creek D") | old
    )
    groups = pl.DataFrame({"stock": list(map(name_of, range(4))), "group": [1, 1, 1, 2]})
    scenario, _ = mixed(counts, groups)
    assert dict(scenario.groups) == {"1": ("Creek A", "Creek B")}
    assert [c[:7] for c in scenario.cautions if "so not tested" in c] == ["Creek C", "Creek D"]


def test_a_stock_whose_counts_end_early_keeps_losing_fish_until_fishing_starts():
    """Every run of each stock here loses half."""
    fish = 1e4 * 1.05 ** np.arange(40) * np.random.default_rng(0).lognormal(0, 0.3, 40)
    made = {"brood_year": range(1984, 2020), "spawners": fish[:-4], "recruits": 2 * fish[4:]}
    one = pl.DataFrame(made).with_columns(recruits_age4="recruits")
    large = one.head(-3).with_columns(pl.col(pl.Float64) * 10, stock=pl.lit("Large"))
    scenario, _ = mixed(pl.concat([large, one.with_columns(stock=pl.lit("Small"))]))
    assert scenario.stock == "Small"
    result = cultus.simulate(scenario, cultus.FixedRate(rate=0), trials=64)
    left = dict(result.trajectories(stocks="Large")["year", "spawners_median"].rows())
    assert [left[2017], left[2020]] == pytest.approx([10 * fish[33], 20 * fish[36]], rel=1e-4)


def test_a_cyclic_stock_gets_larkins_curve_unless_told_otherwise():
    weak = (pl.col("stock") == "Creek B") & (pl.col("brood_year") % 4 > 0)
    fish = pl.col("^(spawners|recruits.*)$")
    counts = COUNTS.with_columns(fish * pl.when(weak).then(0.02).otherwise(1))

    def curves(**options):
        found = keys_of(mixed(counts, stocks=["A", "B"], **options)[0])
        return {
            name: (own.recruits.curve, "drift_sd" in own.recruits.draws)
            for name, own in found.items()
        }

    assert curves() == {"Creek A": ("ricker", True), "Creek B": ("larkin", True)}
    assert curves(model={"B": "ricker_drift"})["Creek B"] == ("ricker", True)


@in_the_field
@pytest.mark.parametrize(
    ("script", "words", "file"),
    [
        ("compare 100", "2014 plan", "fraser.html"),
        ("realism 100 2009", "95% band", "fraser-realism.png"),
    ],
)
def test_the_fraser_examples_run(script, words, file, tmp_path):
    script, *sizes = script.split()
    command = [sys.executable, ROOT / f"examples/fraser/{script}.py", FRASER, *sizes]
    environment = os.environ | {"MPLBACKEND": "agg"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert words in done.stdout
    assert (tmp_path / file).exists()
