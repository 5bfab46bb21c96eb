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
    if not (units := [own for own in work.units if work.groups or len(own.members) > 1]):
        return None
    return units_section(units, _shown, work.stocks[0].settings.probability)


def _shown(unit: Unit) -> Shown:
    """The lowest rate, and the one nearest to what the stocks have lately had."""
    rates, runs, catch = unit.tested[0].settings.rates, 0.0, 0.0
    for stock in unit.tested:
        if (recent := stock.fishing()) and recent.rate:
            # Without a count of the catch, the record includes the deaths on the way.
            arriving = 1 if stock.history.harvest else 1 - stock.settings.en_route_mortality
            runs += (run := recent.catch / recent.rate)
            catch += run * (1 - (1 - recent.rate) / arriving) if arriving > 1 - recent.rate else 0
    lately = catch / runs if runs else rates[len(rates) // 2]
    nearest = min(range(len(rates)), key=lambda at: abs(rates[at] - lately))
    return {at: under_rate(rates[at]) for at in (0, nearest)}
