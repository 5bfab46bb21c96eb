"""The answer of a run in a sentence or two, for the terminal."""

from cultus._base.text import listing, spoken
from cultus._model.measures import fishery_value, objective_of, unit_of
from cultus._model.rules import describe_rule
from cultus._report import words
from cultus._report.standing import Standing
from cultus._run.ranking import Goal
from cultus._run.record import Record


def sentence(record: Record, goal: Goal) -> str:
    scenario, actions, estimates = record.scenario, record.actions, record.estimates
    best = goal.order(estimates, actions.top_rates())[0]
    passing = int((goal.shortfall(estimates) == 0).sum())
    strategy, rule = actions[best]
    name = f'the rule "{describe_rule(rule)}"' + f" with strategy {strategy}" * bool(
        scenario.strategies
    )

    def figure(measure: str) -> str:
        lines = [limit.value for limit in goal.limits if limit.measure == measure]
        return words.figure(measure, estimates[measure][0][best], record.trials, lines)

    def figure_for(measure: str) -> str:
        stocks = [] if standing.is_joint(measure) else standing.worst_first(measure, best)
        worst = f" ({stocks[0]}, the worst stock)" if len(stocks) > 1 else ""
        return f"{figure(measure)} for {spoken(objective_of(measure))}{worst}"

    standing = Standing(record, goal)
    chances = [figure_for(f"p_{name}") for name in scenario.objectives]
    extra = [figure_for(measure) for measure in estimates if unit_of(measure) == "points"]
    every = f"every requirement{standing.scope}"
    value = fishery_value(scenario)
    gets = f"the fishery gets {figure(value)}{' fish' * (scenario.price is None)} a year on average"
    gives = f"the probability is {listing(chances)}, and {gets}" if chances else gets
    gives = f"the extra risk from fishing is {listing(extra)}, and {gets}" if extra else gives
    missed = [words.subject(own) for own in goal.limits if not own.slack(estimates)[best] >= 0]
    close = any(own.which_are_close(estimates, record.trials)[best] for own in goal.limits)
    doubt = " The margin is within Monte Carlo error, so more trials could change that." * close
    ending = _of_the_stocks(standing, best) + doubt
    if len(actions) == 1:
        verdict = f" It falls short on {listing(missed)}." if missed else f" It meets {every}."
        return f"Under {name}, {gives}.{verdict * bool(goal.limits)}{ending}"
    tried = f"the {len(actions):,} {'actions' if scenario.strategies else 'rules'} tried"
    by = words.noun(goal.measure)
    if not goal.limits:
        lead = f"Of {tried}, the best on {by} is {name}"
    elif missed:
        lead = f"None of {tried} meets {every}. The nearest is {name}"
    else:
        meet = f"{passing:,} of {tried} meet{'s' * (passing == 1)} {every}"
        lead = (
            f"{meet}, and the best of those on {by} is {name}"
            if passing > 1
            else f"{meet}. It is {name}"
        )
    return f"{lead}: {gives}.{ending}"


def _of_the_stocks(standing: Standing, row: int) -> str:
    text = ""
    if len(standing.limits) > 1 and (failed := standing.failed(row)):
        text += f" It fails {words.counted(len(failed), 'stock')}: {words.some(failed)}."
    if standing.tested and (untested := standing.untested):
        text += f" No requirement tests {words.some(untested)}."
    return text
