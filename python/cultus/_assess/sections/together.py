"""The sections that an assessment shares with other reports: on covariates, and on units."""

from cultus._assess.findings import Findings
from cultus._assess.work import Work
from cultus._document.blocks import Block, Section
from cultus._report.covariates import comparison, covariates_section, effects_of
from cultus._report.units import Shown, units_section
from cultus._stocks.advice import under_rate
from cultus._stocks.benchmarks import LEVEL
from cultus._stocks.units import Unit


def stock_covariates(found: Findings) -> Section | None:
    return covariates_section(effects_of([found], LEVEL), what_if_blocks(found))


def what_if_blocks(found: Findings) -> list[Block]:
    """Its first block is the finding, in a few sentences."""
    if found.what_if is None or not (found.outlook and found.settings.what_if):
        return []
    rate = found.outlook.highest or found.settings.rates[0]
    table = found.what_if.filter(rate=rate)
    columns = {"p_recovery": "chance of recovery", "p_collapse": "risk of collapse"}
    columns |= {"catch_median": "median catch"} if rate else {}
    columns["highest_rate"] = "highest rate that passes"
    return comparison(found.settings.what_if, table, columns, under_rate(rate), found.what_if)


def together_section(work: Work) -> Section | None:
    if not (work.groups or any(len(own.members) > 1 for own in work.units)):
        return None
    return units_section(work.units, _shown, work.stocks[0].settings.probability)


def _shown(unit: Unit) -> Shown:
    """The lowest rate, and the one nearest to what the stocks have lately had."""
    rates, recent = unit.tested[0].settings.rates, [own.fishing() for own in unit.tested]
    runs = [own.catch / own.rate for own in recent if own and own.rate]
    lately = sum(own.catch for own in recent if own) / sum(runs) if runs else rates[len(rates) // 2]
    nearest = min(range(len(rates)), key=lambda at: abs(rates[at] - lately))
    return {at: under_rate(rates[at]) for at in (0, nearest)}
