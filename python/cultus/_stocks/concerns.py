"""The notices of a stock's counts, curve and benchmarks, which every command gives alike."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cultus._base.keys import join_key
from cultus._base.notices import Notice, caution, note, serious
from cultus._base.numbers import chance, exact, fish, fish_range, percent
from cultus._base.text import option, spans
from cultus._fit.counts import counts_in
from cultus._fit.posterior import Posterior
from cultus._fit.stage_counts import with_hatchery_fish
from cultus._model.objectives import CYCLE
from cultus._stocks import cycles
from cultus._stocks.benchmarks import Benchmarks, parents_of
from cultus._stocks.choice import usual_model
from cultus._stocks.fitted import FittedStock
from cultus._stocks.known_errors import known_errors
from cultus._stocks.rapid_status import USUAL_GENERATION
from cultus._stocks.zeros import about_last_zeros, about_zeros

FEW_BROODS = 20
_LIKELY_ENOUGH = 0.2
# A smaller share of the draws hardly moves an interval.
_NOTABLE = 0.01
_HIGHEST_U_MSY = 0.85
_WIDE = 4
_OFF_LINE = 1.35
_NEAR_USUAL = 2 / 3
_RECENT_BROODS = 8
_FEWEST_RUNS = 8
_NEXT_TO_NO_CATCH = 1.1
_FAR_FROM_GIVEN = 2
BELOW_COUNTS = "The curve's benchmarks lie far below every escapement that was fitted."

NO_CURVE = serious("no_curve", title="No curve could be fitted, so there is no projection.")
_NO_BENCHMARKS = serious(
    "no_benchmarks",
    title="Over its record the stock has probably not replaced itself, even before fishing.",
    advice="No catch can be sustained, so the curve gives no benchmarks and no goal.",
)
FAILING = serious(
    "failing_now",
    title="The stock may no longer replace itself, even with no fishing.",
    advice="Benchmarks and goals are for its average productivity, which it does not have today.",
)
_MARGINAL = serious(
    "marginal_productivity",
    title="Over its record the stock may not have replaced itself, even before fishing.",
    advice="Benchmarks from such a curve can be far too low, so give your own if you have them.",
)
MIXED_RECRUITS = serious(
    "hatchery_fish_in_recruits",
    title="Hatchery fish are taken as natural, which flatters the stock.",
    advice="Where there are smolts, cultus plan keeps them apart. Otherwise leave those broods "
    f"out with {option('exclude')}, or give the natural recruits alone.",
)
_SOME_FAIL = note(
    "draws_without_benchmarks",
    title="In some draws the stock cannot replace itself, even unfished.",
    advice="Umsy is 0 in those, and Smsy and Sgen are of the other draws only.",
)
_CONSTANT = serious(
    "constant_productivity",
    title="This model holds productivity constant, so its risks are too small.",
    advice="Real stocks fall below such forecasts far more often than they say.",
)
_SCALED = serious(
    "scaled_counts",
    title="The counts look like thousands or millions of fish, and not like fish.",
    advice=f"Their size was not judged, and the projection is rough. Set {option('unit')}.",
)
NO_CATCH = serious(
    "recruits_lack_catch",
    title="The recruits seem to lack the catch.",
    advice="If the stock was fished, its productivity and reference points are too low. Add the "
    "catch to the recruits. If they hold it already, look for hatchery fish among the spawners, "
    "which make the catch seem small.",
)
_BEYOND = serious(
    "smsy_beyond_counts",
    title="Smsy is above any escapement that was fitted.",
    advice="The benchmarks and the goal rest on the curve's shape and its priors, not on counts.",
)
_UNSUPPORTED = serious(
    "benchmarks_below_counts",
    title=BELOW_COUNTS,
    advice="No count shows how the stock does at that size, so they are not used and no goal is "
    "suggested. The projection is rough. Give your own benchmarks if you have them.",
)
_ALWAYS_RED = serious(
    "lower_benchmark_high",
    title="The lower benchmark may be too high, and the red status with it.",
    advice="The stock has been below it for most of its record, and is near its usual size.",
)
_TOO_PRODUCTIVE = serious(
    "too_productive",
    title="The stock seems more productive than salmon are.",
    advice="Its spawners may be an index, or females, while its recruits count every fish.",
)
_OTHER_BENCHMARKS = caution(
    "benchmarks_differ",
    title="The benchmarks that were given are far from the fitted ones.",
    advice="The given ones are used. Check that they count the same fish as the table does.",
)
_BORDERLINE = caution(
    "borderline_cycle",
    title="It is a close call whether the stock is cyclic.",
    advice=f"That decides its model and its benchmarks. To settle it, set {option('cyclic')}.",
)
_OFF_THE_LINE = caution(
    "dominant_line_misfit",
    title="The curve fits the dominant line poorly.",
    advice="The other lines pull it away, so its benchmarks and projection are rough.",
)
_SHORT = caution(
    "short_record", title="The record is short.", advice="The priors weigh on every figure."
)
_SECOND_BEST = caution("simpler_model", title="A simpler model was used than would suit the stock.")
GENERATION_ASSUMED = caution(
    "generation_assumed",
    title=f"A generation is taken to be {USUAL_GENERATION} years, since the table has no ages.",
    advice=f"If it is not, set {option('generation')}.",
)
_VAGUE = caution(
    "vague_smsy", title="The counts say little about Smsy.", advice="Treat it as a rough figure."
)
_RUNS_OF_LUCK = caution(
    "runs_of_luck",
    title="Good and bad years come in runs, which this model lacks.",
    advice="Its intervals may be too small. The model 'ricker_drift' allows for them.",
)
RECENT_CHANGE = serious("recent_change", title="Recent broods have left the curve.")
_EXCLUDED = note("broods_excluded", title="Some broods were left out, as asked.")
_Concerns = Iterator[tuple[Notice, str]]


def concerns(stock: FittedStock) -> list[Notice]:
    own: list[tuple[Notice, str]] = []
    carried = stock.history.notices
    if (found := stock.reference) and (benchmarks := stock.curve_benchmarks):
        own += [*_productivity(found, benchmarks), *_benchmarks(stock, found), *_fit(stock, found)]
        carried = found.plan.notices
    own += _counts(stock)
    if not (found and found.model.smolts):
        carried = tuple(notice for notice in carried if notice.code != "smolts_column")
    notices = [notice.about(stock.stock, detail) for notice, detail in own]
    return [*notices, *about_zeros(stock.history, stock.criteria), *carried]


def about_counts(stock: FittedStock) -> list[Notice]:
    """Those of `concerns` that are the same before any curve is fitted."""
    own = [notice.about(stock.stock, detail) for notice, detail in _counts(stock)]
    return [*own, *about_last_zeros(stock.history, stock.criteria)]


def _counts(stock: FittedStock) -> _Concerns:
    if stock.history.may_be_scaled:
        yield _SCALED, ""
    if stock.why_no_fit:
        yield NO_CURVE, stock.why_no_fit
    elif stock.history.counts.fish["recruits"] or stock.reference:
        yield from ((own, own.detail) for own in known_errors(stock))
    if excluded := stock.history.excluded:
        yield _EXCLUDED, f"They are those of {spans(excluded)}."
    if (ratio := _run_per_spawner(stock)) is not None and ratio < _NEXT_TO_NO_CATCH:
        yield NO_CATCH, f"They come to {percent(ratio)} of the spawners that they became."
    can_cycle = stock.generation == CYCLE and stock.settings.cyclic is None and stock.spawners
    if can_cycle and cycles.is_borderline(stock.spawners):
        yield _BORDERLINE, f"It was taken {'to be' if stock.dominant_year else 'not to be'}."


def _run_per_spawner(stock: FittedStock) -> float | None:
    """The higher of the ratio of the totals and that of a typical year, where no catch is given."""
    counts, ages = stock.history.counts, stock.ages or {stock.generation: 1.0}
    recruits, pairs = counts.fish["recruits"], []
    for year, spawners in stock.history.spawners.items():
        known = {age: share for age, share in ages.items() if year - age in recruits}
        if spawners and (weight := sum(known.values())) > 0.9:
            run = sum(share * recruits[year - age] for age, share in known.items()) / weight
            pairs.append((run, spawners / counts.female_share))
    if stock.history.harvest or len(pairs) < _FEWEST_RUNS:
        return None
    runs, escaped = np.array(pairs).T
    return float(max(runs.sum() / escaped.sum(), np.median(runs / escaped)))


def _productivity(found: Posterior, benchmarks: Benchmarks) -> _Concerns:
    if not benchmarks.estimates:
        yield _NO_BENCHMARKS, ""
        return
    if benchmarks.failing_now >= benchmarks.failing + _LIKELY_ENOUGH:
        odds, last = chance(benchmarks.failing_now), found.curves[0].part.years[-1]
        yield FAILING, f"The chance of that is {odds} at the productivity of its {last} brood."
    if benchmarks.failing >= _NOTABLE:
        odds = f"The chance of that is {chance(benchmarks.failing)}."
        yield _MARGINAL if benchmarks.failing >= _LIKELY_ENOUGH else _SOME_FAIL, odds
    if (u_msy := benchmarks.estimates["u_msy"].median) > _HIGHEST_U_MSY:
        yield _TOO_PRODUCTIVE, f"Its Umsy is {percent(u_msy)}."


def _benchmarks(stock: FittedStock, found: Posterior) -> _Concerns:
    parents, counts = parents_of(found), found.counts
    if stock.curve_benchmarks and stock.below_counts:
        years = [year for curve in found.stage("recruits") for year in curve.part.years]
        spawners, recruits = counts.fish["spawners"], counts.fish["recruits"]
        failed = sum(recruits[y] * counts.female_share < spawners.get(y, 0) for y in years)
        yield (
            _UNSUPPORTED,
            f"The upper one would be {fish(stock.curve_benchmarks.estimates['upper'].median)}, and "
            f"the fewest spawners were {fish(parents.min())}. Of {len(years)} broods, {failed} "
            "failed to replace themselves.",
        )
    if not (fitted := stock.fitted_benchmarks):
        return
    s_msy, most = stock.points["s_msy"], float(parents.max())
    if s_msy.median > most:
        yield (
            _BEYOND,
            f"It is {fish(s_msy.median, beside=[most])}, and the most spawners were "
            f"{fish(most, beside=[s_msy.median])}.",
        )
    if s_msy.upper > _WIDE * s_msy.lower:
        yield _VAGUE, f"Its 80% interval is {fish_range(s_msy.lower, s_msy.upper)}."
    if given := stock.settings.benchmarks:
        if np.abs(np.log(np.divide(given, fitted))).max() > math.log(_FAR_FROM_GIVEN):
            yield _OTHER_BENCHMARKS, f"They are {exact(*given)}, against {fish_range(*fitted)}."
    elif past := [own.compared for own in stock.statuses if own.compared is not None]:
        usual, lower = float(np.median(past)), fitted[0]
        if usual < lower and _NEAR_USUAL * usual < past[-1] < lower:
            yield _ALWAYS_RED, f"It is {fish(lower)}, and the record's median is {fish(usual)}."
    if stock.dominant_year:
        broods, errors = found.residuals(found.stages[0])
        own = errors[(broods - stock.dominant_year) % CYCLE == 0]
        if len(own) and abs(own.mean()) > np.log(_OFF_LINE):
            yield (
                _OFF_THE_LINE,
                f"Its broods made {np.exp(own.mean()):.2g} times what the curve predicts.",
            )


def _fit(stock: FittedStock, found: Posterior) -> _Concerns:
    runs = found.plan.runs
    broods = len(runs.counted_broods()) if runs else min(len(c.part.years) for c in found.curves)
    if broods < FEW_BROODS:
        yield _SHORT, f"A curve rests on only {broods} broods."
    if not found.plan.seen and (mixed := _mixed_broods(stock, found)):
        yield MIXED_RECRUITS, f"They are in broods {spans(mixed)}."
    yield from ((own, own.detail) for own in (*found.about_draws, *stock.draws.about_draws))
    yield from ((_SECOND_BEST, why) for why in stock.rejected_models)
    for stage in () if "rho" in found.model.noise else found.stages:
        years, errors = found.residuals(stage)
        adjacent = np.diff(years) == (1 if found.counts.parity is None else 2)
        lag_one = (errors[1:] * errors[:-1])[adjacent].sum() / (errors**2).sum()
        if lag_one * math.sqrt(len(errors)) > 2:
            yield _RUNS_OF_LUCK, f"The {stage} have an autocorrelation of {lag_one:.2f}."


def _mixed_broods(stock: FittedStock, found: Posterior) -> list[int]:
    counts, rows = found.counts, stock.history.rows
    if rows is not None and "hatchery_smolts" in rows and counts.smolt_shift is None:
        # Counts hold no smolts until they are dated.
        counts = counts_in(rows, 0, None)
    return [year for year in with_hatchery_fish(counts) if year in found.counts.fish["recruits"]]


def about_projection(stock: FittedStock, is_focal: bool) -> Iterator[Notice]:
    """Without drift a projection soon returns to the long-term curve, which may no longer hold."""
    if not (found := stock.reference) or found.model.drifts:
        return
    advised = usual_model(bool(stock.dominant_year) or found.model.is_cyclic)
    yield _CONSTANT.about(stock.stock, f"Fit {advised!r}, in which productivity drifts.")
    for stage, ratio, account in recent_changes(found):
        key = join_key([*["companions", stock.stock] * (not is_focal), stage, "productivity"])
        text = (
            f"{account} The scenario assumes a return to the curve, so may be too "
            f"{'hopeful' if ratio < 1 else 'gloomy'}. To see what follows if the change lasts, "
            f"set {key}={ratio:.2g}."
        )
        yield replace(RECENT_CHANGE.about(stock.stock, text), until=key)


def recent_changes(found: Posterior) -> Iterator[tuple[str, float, str]]:
    """Each stage whose last broods have left the curve: their ratio to it, and that in words."""
    from scipy.stats import kendalltau

    for stage in found.stages:
        years, errors = found.residuals(stage)
        ratio = float(np.exp(errors[-_RECENT_BROODS:].mean()))
        # A smaller gap is enough where it ends a steady drift.
        most = 1.25 if kendalltau(years, errors).pvalue < 0.05 else 1.5
        if not 1 / most < ratio < most:
            years = years[-_RECENT_BROODS:]
            account = (
                f"The last {len(years)} broods ({years[0]}-{years[-1]}) made {ratio:.2g} times the "
                f"{stage} that the curve predicts."
            )
            yield stage, ratio, account
