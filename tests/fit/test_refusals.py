"""Bad input is refused before any draw is made, with its cause."""

import subprocess
import sys

import pytest

import cultus
from fit.stocks import ROOT, changed, known, ricker, ricker_table, spawners

ROWS = [f"{1980 + at},{1000 + 70 * at},{3000 + 110 * (at % 5)}" for at in range(15)]


def csv(rows):
    return "\n".join(["Brood year,Spawners,Recruits", *rows])


@pytest.mark.parametrize(
    ("text", "options", "named"),
    [
        (csv(ROWS), ["--stock", "Nile"], ["'Nile'", "creek"]),
        (csv(ROWS[:5]), [], ["too few broods", "needs 6", "5 (1980-1984)"]),
        (csv(ROWS), ["--model", "ricker-cycle"], ["too few broods", "on each cycle line"]),
        (csv(ROWS), ["--model", "riker"], ["Did you mean 'ricker'"]),
        (csv(ROWS), ["--model", "smolts-ricker"], ["needs smolts"]),
        (csv(ROWS), ["--prior", "alpha=normal(1,1)"], ["Did you mean 'log_alpha'"]),
        (csv(ROWS), ["--prior", "beta=gamma(1,1)"], ["beta", "normal(mean, sd)"]),
        (csv(ROWS), ["--prior", "beta=uniform(-1,1)"], ["within 0 to inf"]),
        (csv(ROWS), ["--prior", "sigma=normal(1,0)"], ["standard deviation above 0"]),
        (csv(ROWS), ["--draws", "0"], ["draws: 0"]),
        (csv(ROWS), ["--level", "95"], ["level: 95"]),
        (csv(ROWS), ["--ages", "4=1"], ["no use without --scenario"]),
        (csv(ROWS), ["--scenario", "out.toml"], ["--ages 3=0.1"]),
        (csv(ROWS), ["--scenario", "out.toml", "--ages", "4=0.5,5=0.3"], ["sum to 0.8"]),
        (csv(ROWS), ["--scenario", "out.toml", "--ages", "4=90,5=10"], ["give 0.9"]),
        (csv(ROWS), ["--scenario", "out.toml", "--ages", "42=1"], ["ages: 42"]),
        (csv(ROWS), ["--scenario", "creek.csv"], [".toml"]),
        (csv(ROWS), ["--plot", "absent/fit.png"], ["folder does not exist"]),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_the_command_names_the_cause(command, tmp_path, monkeypatch, text, options, named):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "creek.csv").write_text(text)
    code, out, said = command("fit", "creek.csv", *options)
    assert (code, out) == (2, "")
    for words in named:
        assert words in said.splitlines()[-1]


@pytest.mark.parametrize(("row", "named"), [("1983,500,900", "1983"), ("1995,-500,900", "-500")])
def test_a_bad_row_is_named_and_the_rest_are_fitted(command, tmp_path, row, named):
    (file := tmp_path / "creek.csv").write_text(csv([*ROWS, row]))
    code, _, said = command("fit", file, "--draws", "100")
    assert code == 0
    assert any(named in line and "row 17" in line for line in said.splitlines())


def test_a_file_past_the_limit(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(51_000_000)
    with pytest.raises(cultus.InputError, match="past the limit of 50 MB"):
        cultus.fit(tmp_path / "big.csv")


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        (ricker_table().vstack(ricker_table()), "1971"),
        (ricker_table().vstack(ricker_table("River")), "'Creek', 'River'. Name one"),
        (changed(ricker_table(), "spawners", 500.0, range(1971, 2011)), "500 spawners in every"),
    ],
)
def test_a_frame_is_checked_as_a_file_is(counts, cause):
    with pytest.raises(cultus.InputError, match=cause):
        cultus.fit(counts)


def test_a_bad_cell_of_a_frame_is_a_serious_notice():
    with pytest.warns(cultus.SeriousWarning, match="row 4.*-5"):
        cultus.fit(changed(ricker_table(), "spawners", -5.0, [1974]), draws=100)


def test_smolts_are_never_paired_without_a_shift():
    counts = ricker_table(smolts=50 * ricker(spawners()))
    with pytest.raises(cultus.InputError, match=r"smolt_shift: is needed.*--smolt-shift"):
        cultus.fit(counts, model="smolts_ricker")
    values = {"log_alpha": 1.5, "beta": 2e-5, "sigma": 0.5}
    unsaid, shifted = (
        cultus.scenario_from_fits(known(counts, values, smolt_shift=shift), ages={4: 1})
        for shift in (None, 2)
    )
    assert {row.smolts for row in unsaid.counts} == {None}
    paired = {row.brood_year + 2: row.smolts for row in shifted.counts if row.smolts}
    assert paired == dict(counts["brood_year", "smolts"].rows())


WITHOUT_THE_EXTRA = """
import sys
from importlib.machinery import PathFinder

# SciPy trips over a None in sys.modules, so the packages are hidden from the import instead.
find, hidden = PathFinder.find_spec, {"jax", "numpyro"}
PathFinder.find_spec = lambda name, *rest: None if name in hidden else find(name, *rest)

import cultus
from cultus._cli import main

fit = cultus.fit("creek.csv", draws=100)
scenario = cultus.scenario_from_fits(fit, ages={4: 1})
print(fit.draws().height, cultus.simulate(scenario, trials=100).summary().height)
sys.argv = ["cultus", "kokanee", "fit", *sys.argv[1:]]
main()
"""


def test_without_the_extra_only_kokanee_is_refused(tmp_path):
    ricker_table().write_csv(tmp_path / "creek.csv")
    lake = [ROOT / f"examples/kokanee/simulated_{name}.csv" for name in ("years", "lengths")]
    command = [sys.executable, "-c", WITHOUT_THE_EXTRA, *lake]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2, done.stderr
    assert done.stdout.strip() == "400 1"
    assert 'pip install ".[fit]"' in done.stderr.splitlines()[-1]
