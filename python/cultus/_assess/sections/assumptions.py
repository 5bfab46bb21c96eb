"""What an assessment assumes, in words."""

from collections.abc import Iterator

from cultus._assess.curves import Fitted
from cultus._assess.findings import Findings
from cultus._assess.outlook import Outlook
from cultus._assess.sections import words as s
from cultus._assess.work import Work
from cultus._base.notices import Notice
from cultus._base.numbers import exact_percent, fish, percent
from cultus._base.text import listing
from cultus._document.blocks import Facts, Notices, Section
from cultus._engine import VERSION
from cultus._stocks.standard import FUTURES

_Facts = Iterator[tuple[str, str]]


def assumptions_section(found: Findings, notes: list[Notice]) -> Section | None:
    if not found.spawners:
        return None
    facts = [*_model(found, found.fitted)] if found.fitted else []
    facts += _counts(found)
    if found.outlook:
        facts += _projection(found, found.outlook)
    return s.section("assumptions", "Assumptions", [Facts(facts), Notices(notes)])


def _model(found: Findings, fitted: Fitted) -> _Facts:
    curve = "Larkin's curve" if "larkin" in fitted.model else "Ricker's curve"
    curve = "Beverton and Holt's curve" if "beverton_holt" in fitted.model else curve
    text = f"{curve}, fitted to {len(fitted.years)} broods from {fitted.years[0]} to "
    text += f"{fitted.years[-1]} ({fitted.model}). "
    if found.settings.model:
        text += "It was asked for."
    elif not fitted.drifts:
        text += (
            "Productivity is constant, as in Alaska's reviews. An assessment under Canada's policy "
            "lets it drift, which usually gives a higher Smsy."
        )
    else:
        text += (
            "Productivity drifts, because on real stocks a constant curve's forecasts prove far "
            "too sure."
        )
    yield "Model", text
    text = "; ".join(map(" ~ ".join, fitted.priors.items())) + "."
    if found.settings.priors:
        text = f"Those on {listing(found.settings.priors)} were given. {text}"
    elif fitted.drifts:
        text = (
            "Those on productivity and capacity are informative, and were chosen for their "
            f"forecasts of real stocks. They tend to put Smsy above a plain Ricker curve's. {text}"
        )
    yield "Priors", text
    if found.dominant_year:
        text = "The stock was said to be cyclic."
        if share := found.dominant_share:
            text = f"The stock is cyclic: one of its four lines holds {percent(share)} of a "
            text += "typical cycle's spawners."
        if found.settings.dominant_year:
            text += f" Its dominant line was said to be that of {found.dominant_year}."
        else:
            text += f" Lately the strongest line has been that of {found.dominant_year}."
        text += (
            " So each brood is also crowded by the spawners of the three years before, and the "
            "reference points are that line's, with the other three as in the last three cycles."
        ) * ("larkin" in fitted.model)
        yield "Cycle", text
    elif found.settings.cyclic is not None:
        yield "Cycle", "The stock was said not to be cyclic."
    elif found.generation == 4:
        yield "Cycle", "No line has held over half of the spawners in a lasting four-year cycle."
    if fitted.state_space:
        text = (
            "The file is a run table, so a state-space fit allows for error in the escapement, "
            "the catch and the ages."
        )
    else:
        text = (
            "Spawners and recruits are taken as exact. Error in them, or hatchery fish among the "
            "recruits, would make the stock look more productive than it is."
        )
    yield "Error in counts", text


def _counts(found: Findings) -> _Facts:
    text = f"A generation is {found.generation} years."
    if found.ages:
        common = [f"{percent(p)} at age {age}" for age, p in found.ages.items() if p >= 0.005]
        source = "as given" if found.settings.ages else "as in the table"
        text = f"The ages at return, {source}, are {listing(common)}. {text}"
    if found.ages or not found.settings.is_review:
        yield "Ages", text
    if found.settings.is_review:
        yield from _of_review(found)
        return
    text = "The counts are taken as an index, or a part of a unit, so their size is not judged."
    if found.is_absolute:
        text = "The counts are taken to be of a whole conservation unit"
        text += "." if found.history.wild_shares else ", and of wild fish."
    if found.history.wild_shares:
        text += " The status is of the wild spawners, though all spawners are parents."
    if (share := found.history.counts.female_share) < 1:
        text += f" Spawners and benchmarks are females, who are {percent(share)} of the escapement."
    if 0 in found.spawners.values():
        text += " In means and trends, a count of zero stands as one fish."
    yield "Status", text
    if limit := found.settings.egg_limit:
        yield "Egg limit", limit.in_words


def _of_review(found: Findings) -> _Facts:
    text = "The goal is taken to count the same fish as the table's escapements."
    if (share := found.history.counts.female_share) < 1:
        text += f" Those are females, who are {percent(share)} of the escapement."
    yield "Goal", f"{text} Only the Department or the Board of Fisheries can set a goal."


def _projection(found: Findings, outlook: Outlook) -> _Facts:
    text = "Each year takes exactly its target rate."
    if error := found.settings.harvest_rate_sd:
        text = (
            "The rate that is taken varies about its target from year to year, with a standard "
            f"deviation of {exact_percent(error)[:-1]} percentage points, except at 0%."
        )
    if lost := found.settings.en_route_mortality:
        text += f" Of the fish that escape, {exact_percent(lost)} are assumed to die on the way. "
        if spread := found.settings.en_route_sd:
            text += (
                f"That share varies from year to year, with a standard deviation of {spread:g}. "
            )
        text += f"That leaves {percent(found.sustained_rate)} of the run as the limit set by Umsy."
    else:
        text += (
            " The rate covers every loss between the run, as the recruits count it, and spawning."
        )
    yield "Fishing", text
    text = (
        f"It starts from the spawners up to {max(found.spawners)} and the recruits that have "
        "been counted. There is no hatchery, and no extra risk at low numbers."
    )
    if found.fitted and found.fitted.drifts:
        text += f" The figures hold {FUTURES[found.settings.future]}."
    if ceiling := outlook.scenario.recruits and outlook.scenario.recruits.ceiling:
        text += f" No brood makes more than {fish(ceiling)} recruits, three times the record."
    yield "Projection", text


def record(work: Work) -> list[tuple[str, str]]:
    settings = work.stocks[0].settings
    facts = [("File", work.source), ("Reading", " ".join(work.reading))]
    if any(found.outlook for found in work.stocks):
        trials = f"{settings.trials:,} for each stock and rate, with seed {settings.seed}. "
        error = 50 / settings.trials**0.5
        trials += f"Another seed would move a probability by about {max(2 * error, 2):.0f} points."
        facts.append(("Simulated futures", trials))
    return [(name, text) for name, text in [*facts, ("Version", f"Cultus {VERSION}")] if text]
