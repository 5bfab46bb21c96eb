"""Each figure draws the numbers that it claims to."""

import io

import matplotlib
import numpy as np
import polars as pl
import pytest
from matplotlib.colors import to_hex

import cultus
from cultus import EscapementGoal, FixedRate, HarvestRule, InputError, plots
from cultus._base import style
from report.reading import svg_texts

RATES = [FixedRate(rate=rate) for rate in (0.1, 0.3, 0.5, 0.9)]


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def edges(band, x):
    points = band.get_paths()[0].vertices
    own = points[points[:, 0] == x, 1]
    return own.min(), own.max()


def test_rules(ax):
    ramp = HarvestRule(lower=1000, min_rate=0.2, upper=5000, max_rate=0.6)
    floored = HarvestRule(lower=1000, min_rate=0.2, upper=5000, max_rate=0.6, below="min_rate")
    goal = EscapementGoal(goal=2000, max_rate=0.7)
    assert plots.rules([ramp, floored, goal, FixedRate(rate=0.4)], ax=ax) is ax
    found = [np.interp([500, 3000, 9000], *line.get_data()) for line in ax.lines]
    expected = [[0, 0.4, 0.6], [0.2, 0.4, 0.6], [0, 1 / 3, 0.7], [0.4] * 3]
    np.testing.assert_allclose(found, expected, atol=1e-3)
    assert len({line.get_linestyle() for line in ax.lines}) == 4


def test_stock_recruit_is_in_fish(ax):
    scenario = cultus.preset("late-run")
    plots.stock_recruit(scenario, level=0.8, ax=ax)
    spawners, median = ax.lines[0].get_xydata()[40]
    states = scenario.posterior()
    power = (spawners / 1000) ** states["depensation"].to_numpy()
    smolts = 1000 * states["alpha"] * power / (1 + power / states["half_saturation"].to_numpy())
    for share, drawn in zip(
        (0.5, 0.1, 0.9), (median, *edges(ax.collections[0], spawners)), strict=True
    ):
        assert states["weight"].filter(smolts <= drawn).sum() == pytest.approx(share, abs=0.01)
    points = ax.collections[1].get_offsets().tolist()
    assert (len(points), points[0], points[-1]) == (19, [13143, 388873], [568 * 1.25, 52865])


def test_stock_recruit_has_a_curve_for_each_cycle_line(brook, ax):
    counts = [{"brood_year": year, "spawners": year, "recruits": 9} for year in (2010, 2011, 2013)]
    plots.stock_recruit(brook.replace({"recruits.alpha": [4, 8], "counts": counts}), ax=ax)
    x = ax.lines[0].get_xdata()
    for line, alpha in zip(ax.lines, (4, 8), strict=True):
        np.testing.assert_allclose(line.get_ydata(), alpha * x * np.exp(-1e-4 * x))
    assert [dots.get_offsets()[:, 0].tolist() for dots in ax.collections] == [[2010], [2011, 2013]]


def test_posterior_matches_the_published_mean(ax):
    bars = plots.posterior("late-run", "depensation", ax=ax).patches
    values, weights = np.array([(bar.get_center()[0], bar.get_height()) for bar in bars]).T
    assert values @ weights == pytest.approx(1.039, abs=0.001)
    assert weights[values > 1.01].sum() == pytest.approx(0.42, abs=0.01)


def test_posterior_of_draws(brook, ax):
    draws = {"alpha": np.random.default_rng(1).normal(5, 0.5, 4000)}
    scenario = brook.replace({"recruits.alpha": None, "recruits.draws": draws})
    bars = plots.posterior(scenario, "alpha", ax=ax).patches
    mean = sum(bar.get_center()[0] * bar.get_height() for bar in bars)
    assert mean == pytest.approx(5, abs=0.05)


def test_posterior_mixes_hypotheses_by_belief(brook, ax):
    held = {"same": {"belief": 0.7}, "low": {"belief": 0.3, "set": {"recruits.alpha": 2}}}
    bars = plots.posterior(
        brook.replace({"uncertainties": {"ocean": held}}), "alpha", ax=ax
    ).patches
    np.testing.assert_allclose(
        [(b.get_center()[0], b.get_height()) for b in bars], [(2, 0.3), (4, 0.7)]
    )


def test_trajectories(hatchery, ax):
    plots.trajectories(hatchery, "C", quantity="natural_spawners", level=0.9, ax=ax)
    for band, level in zip(ax.collections, (0.9, 0.5), strict=True):
        table = hatchery.trajectories("C", quantity="natural_spawners", level=level)
        assert edges(band, 2022) == table.row(-1)[-2:]
    assert ax.lines[0].get_ydata().tolist() == table["natural_spawners_median"].to_list()
    assert [line.get_ydata()[0] for line in ax.lines[1:]] == [1000, 8000]
    assert np.round(ax.lines[1].get_xdata()).tolist() == [2019, 2022]
    assert labels(ax)[1:3] == ["50% of trials", "90% of trials"]


def test_trade_off(brook, ax):
    result = cultus.simulate(brook, RATES, trials=1000, seed=1)
    points = result.summary().select("p_recovery", "annual_revenue").to_numpy()
    plots.trade_off(result, mark={"Today": RATES[1]}, ax=ax)
    meets, misses, marked = (dots.get_offsets().tolist() for dots in ax.collections)
    assert (meets, misses, marked) == (
        points[:2].tolist(),
        points[2:].tolist(),
        [points[1].tolist()],
    )
    front = points[result.pareto()["action"].sort()]
    assert 1 < len(front) < len(RATES)
    assert ax.lines[0].get_xydata().tolist() == front.tolist()
    assert ax.lines[0].get_drawstyle() == "steps-post"
    assert ax.lines[1].get_xdata()[0] == 0.8


def test_contours_run_through_the_grids_own_figures(brook, ax):
    rules = [EscapementGoal(goal=g, max_rate=r) for g in (0, 2000, 6000) for r in (0.2, 0.4, 0.7)]
    result = cultus.simulate(brook, rules, trials=1000, seed=1)
    plots.contours(result, x="max_rate", ax=ax)
    *_, needed, star = ax.collections
    table = result.summary()
    assert star.get_offsets().tolist() == [list(result.ranking()["max_rate", "goal"].row(0))]
    edge = table.filter(goal=0)
    crossing = np.interp(-0.8, -edge["p_recovery"].to_numpy(), edge["max_rate"])
    points = needed.get_paths()[0].vertices
    assert points[points[:, 1] == 0, 0] == pytest.approx([crossing])
    shades = ax.collections[0]
    assert (shades.zmin, shades.zmax) == (min(own := table["annual_revenue"]), max(own))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (RATES, "differ in rate"),
        ([*RATES, EscapementGoal(goal=1)], "several kinds"),
        ([EscapementGoal(goal=n, max_rate=n / 9) for n in (1, 2, 3)], "do not form a grid"),
    ],
)
def test_contours_need_a_grid(brook, ax, rules, message):
    with pytest.raises(InputError, match=message):
        plots.contours(cultus.simulate(brook, rules, trials=10), ax=ax)


def test_outcomes_add_up_to_the_summary(brook, ax):
    result = cultus.simulate(brook, RATES, trials=2000, seed=1)
    plots.outcomes(result, "years_to_recovery", actions=[1, 2], ax=ax)
    for outline, row, label in zip(ax.patches[1::2], (1, 2), labels(ax), strict=True):
        shares, edges, _ = outline.get_data()
        p, years = result.summary()["p_recovery", "years_to_recovery"].row(row)
        assert shares.sum() == pytest.approx(p)
        assert shares @ (edges[1:] - 0.5) / p == pytest.approx(years)
        assert label.endswith(f"({1 - p:.0%} never)")


def test_outcomes_that_never_vary(brook, ax):
    plots.outcomes(cultus.simulate(brook, FixedRate(rate=0), trials=20), ax=ax)
    assert ax.patches[1].get_data().values == pytest.approx([1])


def test_frontier_leaves_out_of_its_line_what_cannot_be_had(ax):
    table = pl.DataFrame(
        {"required": [0.9, 0.6, 1.0], "annual_catch": [70.0, 90, 5], "meets": [True, True, False]}
    ).with_columns(objective=pl.lit("recovery"))
    plots.frontier(table, ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[0.6, 90], [0.9, 70]]
    assert ax.collections[0].get_offsets().tolist() == [[1, 5]]


def test_sensitivity(brook, ax):
    vary = {"pre_spawn_mortality": [0.3, 0.1], "bias_correction": [False, True]}
    table = cultus.sensitivity(brook, vary, RATES[:2], trials=500, seed=1)
    plots.sensitivity(table, key="pre_spawn_mortality", ax=ax)
    p = table["p_recovery"]
    assert [line.get_xydata().tolist() for line in ax.lines] == [
        [[0.1, p[2]], [0.3, p[0]]],
        [[0.1, p[3]], [0.3, p[1]]],
    ]
    assert labels(ax) == ["fixed 10%", "fixed 30%"]
    ax.clear()
    plots.sensitivity(table, key="bias_correction", ax=ax)
    assert [text.get_text() for text in ax.get_xticklabels()] == ["false", "true"]
    with pytest.raises(InputError, match="key: several were varied"):
        plots.sensitivity(table, ax=ax)


def test_a_varied_rule_is_one_line(brook, ax):
    table = cultus.sensitivity(brook, {"rule.rate": [0.1, 0.5]}, trials=200, seed=1)
    (line,) = plots.sensitivity(table, "annual_revenue", ax=ax).lines
    assert line.get_ydata().tolist() == table["annual_revenue"].to_list()


def test_strategies_draws_the_rule_asked_for(ax):
    result = cultus.simulate("hatchery-predator", RATES[:2], trials=400, seed=1)
    plots.strategies(result, rule=RATES[1], ax=ax)
    table = result.summary().filter(rate=0.3)
    assert [bar.get_width() for bar in ax.patches] == [*table["p_survival"], *table["p_recovery"]]
    assert [text.get_text() for text in ax.get_yticklabels()] == [*"ABCD"]
    with pytest.raises(InputError, match="rule: the result has 2 rules"):
        plots.strategies(result, ax=ax)


def test_prescriptions(hatchery, ax):
    options = {"hypothesis": "low", "beliefs": [0.9, 0.1]}
    plots.prescriptions(
        {"x": hatchery, "y": hatchery}, "hatchery_survival", "survival", ax=ax, **options
    )
    table = hatchery.prescriptions("hatchery_survival", detail=True, **options)
    cells = table.filter(objective="survival").sort("strategy", "belief")
    filled = [to_hex(cell.get_facecolor()).upper() == style.BLUE for cell in ax.patches]
    assert filled == cells["meets"].to_list() * 2
    assert 0 < sum(filled) < len(filled)
    assert [text.get_text() for text in ax.texts[:8]] == [
        f"{100 * p:.0f}" for p in cells["probability"]
    ]
    assert [text.get_text() for text in ax.get_xticklabels()] == ["10%", "90%"]


def test_a_scenarios_predator_paths(ax):
    drawn = dict(zip(labels(plots.predators("hatchery-predator", ax=ax)), ax.lines, strict=True))
    assert len(drawn) == 4
    for label, removal, compensation in (
        ("A, C; compensation high", 0, 7),
        ("B, D; compensation low", 0.5, 2),
    ):
        path = cultus.predators.project("2008", removal, compensation=compensation, years=19)
        np.testing.assert_allclose(drawn[label].get_xydata(), path.select("year", "abundance"))


def test_labels_are_drawn_as_written(ax):
    names = ["$x_1$", "_hidden", r"$\bad{$", r"a\$b"]
    path = cultus.predators.project("2008", 0.2, compensation=2)
    plots.predators(dict.fromkeys(names, path), quantity="biomass", ax=ax)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(file := io.BytesIO(), format="svg")
    assert svg_texts(file.getvalue())[-4:] == names


def test_makes_its_own_axes():
    import matplotlib.pyplot as plt

    ax = plots.rules(FixedRate(rate=0.4))
    assert ax.figure is plt.gcf()
    plt.close(ax.figure)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda result: plots.trajectories(result, result.rules[0]), "is 4 rows"),
        (lambda result: plots.trajectories(result, stock="Cultis"), "Did you mean 'Cultus'"),
        (lambda result: plots.trajectories(result.summary()), "is not a Result"),
        (lambda result: plots.trade_off(result, "revival"), "objective: 'revival'"),
        (lambda result: plots.frontier(result.summary()), "Make one with cultus.frontier"),
        (lambda result: plots.posterior(result.scenario, "gamma"), "parameter: 'gamma'"),
        (lambda result: plots.rules(result, ax=[1, 2]), "give one matplotlib Axes"),
        (lambda result: plots.outcomes(result, "p_survival"), "measure: 'p_survival'"),
        (lambda result: plots.contours(result), "strategy: the result has 4"),
        (lambda _: plots.rules("late-run"), "must be rules"),
        (lambda _: plots.predators("late-run"), "predator: this scenario has none"),
    ],
)
def test_bad_input(hatchery, draw, message):
    with pytest.raises(InputError, match=message):
        draw(hatchery)
