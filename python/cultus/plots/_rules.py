"""The shape of harvest rules."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes

from cultus._base import style
from cultus._base.errors import InputError
from cultus._model.fisheries import plain_rules
from cultus._model.rule_keys import Rule, describe_rule, widest_run
from cultus._model.scenario import Scenario
from cultus._run.result import Result
from cultus.plots._lines import shape_of

_MOST_NAMED = 8


def rules(source: Rule | Iterable[Rule] | Scenario | Result, *, ax: Axes | None = None) -> Axes:
    """The target harvest rate against the size of the run.

    `source` is one rule or several, a scenario or a result. A lone `HarvestRule` that does not
    say what it does `below` is drawn closed there. Rules on benchmarks, and plans, need the
    scenario or result, and have a line for each group, terminal fishery and cycle line.
    """
    chosen = _rules_of(source)
    ax = style.axes(ax)
    widest = max(map(widest_run, chosen.values())) or 100_000
    entries = []
    for index, (label, rule) in enumerate(chosen.items()):
        few = len(chosen) <= _MOST_NAMED
        look = style.line_style(index) if few else {"color": style.BLUE, "alpha": 0.25}
        (line,) = ax.plot(*shape_of(rule, widest), linewidth=2, clip_on=False, zorder=3, **look)
        entries.append((line, label))
    ax.set(xlim=(0, widest), ylim=(0, 1), xlabel="Run (fish)", ylabel="Target harvest rate")
    style.fish_ticks(ax.xaxis)
    style.percent_ticks(ax.yaxis)
    ax.locator_params(axis="x", nbins=5)
    if len(entries) <= _MOST_NAMED:
        style.legend(ax, entries, loc="best")
    return ax


def _rules_of(source: object) -> dict[str, Rule]:
    """Plain rules in fish, by their labels."""
    if isinstance(source, Scenario):
        return _plain(source, [source.rule, *(source.alternatives or ())])
    if isinstance(source, Result):
        return _plain(source.scenario, source.rules)
    given: list[Any] = list(source) if isinstance(source, Iterable) else [source]
    if not given or not all(isinstance(rule, Rule) for rule in given):
        raise InputError(f"source: {source!r:.60} must be rules, a Scenario or a Result.")
    return {describe_rule(rule): rule for rule in given}


def _plain(scenario: Scenario, given: Iterable[Rule]) -> dict[str, Rule]:
    return {
        f"{where}: " * bool(where) + describe_rule(rule): own
        for rule in given
        for where, own in plain_rules(scenario, rule)
    }
