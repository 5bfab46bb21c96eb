"""From a file to a report, as a new user would go."""

import io
import shlex

import numpy as np
import polars as pl
import pytest
from scipy.stats import truncnorm

import cultus
from cultus._model.layout import stocks_of
from fit.stocks import DRAWS, FRASER, ROOT, SHARED, heard, in_the_field

FIELD = SHARED / "field-files"


@pytest.fixture
def to_report(command, tmp_path):
    """Gives the tidy table, the fit's summary and the scenario."""

    def table_from(*arguments):
        code, out, said = command(*arguments, "--format", "csv")
        assert code == 0, said
        return pl.read_csv(io.StringIO(out), infer_schema_length=None)

    def run(file, stock, options=""):
        toml, page = tmp_path / "stock.toml", tmp_path / "stock.html"
        counts = table_from("read", file, "--stock", stock)
        options = ["--stock", stock, "--draws", DRAWS, "--scenario", toml, *shlex.split(options)]
        summary = table_from("fit", file, *options)
        code, _, said = command("report", toml, "--trials", 500, "--out", page)
        assert code == 0, said
        scenario = cultus.Scenario.load(toml)
        assert "upper benchmark" in page.read_text(encoding="utf-8")
        counted = counts["spawners"].drop_nulls().to_list()
        assert list(scenario.spawners) == counted[-len(scenario.spawners) :]
        return counts, summary, scenario

    return run


@pytest.mark.parametrize(
    ("file", "stock", "options", "main_age"),
    [
        (ROOT / "examples/broods.csv", "Cultus", "", "4"),
        pytest.param(FIELD / "Kenai_Brood_Table_2025.csv", "Kenai", "", "5", marks=in_the_field),
        pytest.param(
            FIELD / "Harrison_chinook_broodtable.csv",
            "Harrison",
            "--ages 3=0.3,4=0.6,5=0.1",
            "4",
            marks=in_the_field,
        ),
        pytest.param(
            FIELD / "yukon_chum.csv", "fall", "--ages 4=0.7,5=0.3", "4", marks=in_the_field
        ),
    ],
    ids=["example", "Kenai", "Harrison", "Yukon"],
)
def test_one_stock(to_report, file, stock, options, main_age):
    counts, summary, scenario = to_report(file, stock, options)
    fish, recruits = counts["spawners", "recruits"].drop_nulls().to_numpy().T
    log_ratio = np.log(recruits / fish)
    (slope, _), covariance = np.polyfit(fish, log_ratio, 1, cov=True)
    error = np.sqrt(covariance[0, 0])
    # Least squares, kept above zero.
    beta = truncnorm.median(slope / error, np.inf, loc=-slope, scale=error)
    found = dict(summary["parameter", "median"].rows())
    assert found["beta"] == pytest.approx(beta, abs=0.2 * error)
    assert found["log_alpha"] == pytest.approx(log_ratio.mean() + beta * fish.mean(), abs=0.05)
    assert np.median(scenario.benchmarks["s_msy"]) == pytest.approx(found["s_msy"], rel=0.1)
    assert max(scenario.ages, key=scenario.ages.get) == main_age


@in_the_field
def test_the_fraser_with_cultus_as_the_focal_stock(to_report, command):
    model = "--model smolts-depensatory-beverton-holt"
    code, _, said = command("fit", FRASER, "--stock", "Cultus", *model.split())
    assert code == 2
    assert "--smolt-shift" in said
    others = "--companion Weaver --companion 'Late Shuswap:larkin' --ages Weaver:4=1"
    _, summary, scenario = to_report(FRASER, "Cultus", f"{model} --smolt-shift 2 {others}")
    assert summary["stock"].unique(maintain_order=True).to_list() == list(stocks_of(scenario))
    curves = {name: stock.recruits.curve for name, stock in scenario.companions.items()}
    assert curves == {"Weaver": "ricker", "Late Shuswap": "larkin"}
    assert dict(scenario.companions["Weaver"].ages) == {"4": 1}
    # The example has the same smolts in the rows of their broods.
    example, _ = heard(cultus.read_broods, ROOT / "examples/broods.csv")
    paired = {row.brood_year: round(row.smolts) for row in scenario.counts if row.smolts}
    assert paired.items() <= dict(example["brood_year", "smolts"].rows()).items()
    assert paired[1951] == 388_873


def test_several_models_are_compared_and_drawn(command, gappy, tmp_path):
    gappy.write_csv(tmp_path / "creek.csv")
    options = f"--model ricker --model ricker-ar1 --model larkin --draws {DRAWS} --format csv"
    code, out, said = command(
        "fit", tmp_path / "creek.csv", *options.split(), "--plot", tmp_path / "fits.svg"
    )
    assert code == 0, said
    scores = pl.read_csv(io.StringIO(out))
    assert scores["model"][0] == "ricker_ar1"
    # Of 32 broods, Larkin loses the first three and three after each of two gaps.
    assert scores["broods"].to_list() == [23] * 3
    assert "Creek: larkin" in (tmp_path / "fits.svg").read_text()
