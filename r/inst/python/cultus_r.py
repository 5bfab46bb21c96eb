"""The Python half of the R package. It converts values, and calls only the public interface.

Everything crosses as plain lists, since some releases of reticulate cannot convert NumPy 2's
arrays, and all of them turn R's NA into a value.
"""

import atexit
import dataclasses
import inspect
import logging
import threading
import warnings
from contextlib import contextmanager
from pathlib import Path

import polars as pl
from cultus_r_layers import layers
from cultus_r_spelling import for_r

import cultus

# Of two kinds that take the same keys, the first is meant.
RULES = (
    "FixedRate",
    "EscapementGoal",
    "HarvestRule",
    "TotalMortalityRule",
    "BenchmarkGoal",
    "BenchmarkRule",
)
# These hold more than a row of numbers, so R gives each as a list.
LISTED_RULES = ("PointsRule", "TieredRule", "ByYear", "ByCycleLine", "FishingPlan")
# The R class of each object, and the attributes that R shows as its fields.
CLASSES = {
    "Assessment": ("assessment", ("stocks",)),
    "Fit": ("fit", ("stock", "model", "seed", "divergences", "priors")),
    "Forecast": ("forecast", ()),
    "Hindcast": ("hindcast", ()),
    "JointFit": ("joint_fit", ("stocks",)),
    "MixedFishery": ("mixed", ()),
    "RecoveryPlan": ("plan", ("stock",)),
    "Result": ("result", ("strategies", "seed", "trial_count")),
    "SavedAssessment": ("saved_assessment", ("stocks", "version")),
    "Scenario": ("scenario", ("stock", "first_year", "years")),
    "SearchResult": ("search", ("best", "nearest", "strategy", "result")),
}
# R cannot tell one value from a vector of one.
SEVERAL = ("beliefs", "companions", "fits", "measures", "probabilities", "spawners")
ROWS = ("action", "actions", "baseline", "mark")
LARGEST_R_INTEGER = 2**31 - 1


def call(target, name, arguments):
    """Calls a method, or with no target a function, and gives R all that it should tell."""
    with _listening() as said:
        try:
            function = (_OWN.get(name) or getattr(cultus, name)) if target is None else None
            value = _called(function or getattr(target, name), name, arguments, target)
            return {"said": said, "error": None, "value": _for_r(value)}
        except cultus.InputError as error:
            return {"said": said, "error": for_r(str(error)), "value": None}


def frame(names, columns):
    return pl.DataFrame(
        [pl.Series(name, column) for name, column in zip(names, columns, strict=True)]
    )


def tables(target):
    """The names of an object's methods that give a table."""
    return [
        name
        for name, method in inspect.getmembers(type(target), inspect.isfunction)
        if name[0] != "_" and "DataFrame" in str(inspect.signature(method).return_annotation)
    ]


def leave():
    """R exits without ending Python, which would leave a local cluster's processes behind."""
    threading._shutdown()  # noqa: SLF001
    atexit._run_exitfuncs()  # noqa: SLF001


def _called(function, name, arguments, target):
    given = {key: _argument(key, value, target) for key, value in dict(arguments).items()}
    try:
        inspect.signature(function).bind(**given)
    except TypeError as error:
        known = ", ".join(key for key in inspect.signature(function).parameters if key != "ax")
        raise cultus.InputError(f"{name}: {error}. It takes: {known or 'nothing'}.") from None
    return function(**given)


def _argument(key, value, target):
    if key == "arguments":
        return value
    value = _whole(value)
    if key == "rule" and isinstance(value, dict) and not _has_keys_of_a_rule(value):
        return {stock: _argument(key, own, target) for stock, own in value.items()}
    if key in ("rules", "rule") and not isinstance(target, cultus.MixedFishery):
        rules = _rules(key, value)
        return rules[0] if key == "rule" and len(rules) == 1 else rules
    if key in ROWS and isinstance(target, cultus.Result):
        return _from_zero(key, value, len(target.rules) * len(target.strategies))
    if key == "vary" and isinstance(value, dict):
        return {name: _several(values) for name, values in value.items()}
    if key in ("ages", "counts", "spawners"):
        value = _numbered(value)
    return _several(value) if key in SEVERAL else value


def _whole(value):
    if isinstance(value, dict):
        return {key: _whole(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_whole(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _several(value):
    return value if isinstance(value, list | dict) else [value]


def _numbered(value):
    """R's names are text, where Python wants ages and years. A stock's name stays text."""
    if not isinstance(value, dict):
        return value
    return {
        int(key) if key.isdecimal() and not isinstance(item, dict) else key: _numbered(item)
        for key, item in value.items()
    }


def _from_zero(key, value, count):
    if key == "mark" and isinstance(value, dict):
        return {label: _from_zero(key, item, count) for label, item in value.items()}
    if isinstance(value, list):
        return [_from_zero(key, item, count) for item in value]
    if isinstance(value, str):
        return value
    if type(value) is not int or not 1 <= value <= count:
        raise cultus.InputError(
            f"{key}: must be a row of the summary, from 1 to {count}, or a strategy's name."
        )
    return value - 1


def _rules(key, table):
    rows = table if isinstance(table, list) else [table]
    if isinstance(table, pl.DataFrame):
        rows = table.to_dicts()
    elif not (rows and all(isinstance(row, dict) or _is_listed(row) for row in rows)):
        raise cultus.InputError(
            f"{key}: must be a data frame with a row for each rule, as in data.frame(rate = 0.2), "
            "or a list of rules."
        )
    return [row if _is_listed(row) else _rule(key, n, row) for n, row in enumerate(rows, 1)]


def _has_keys_of_a_rule(value):
    """Any other named list holds a rule for each stock."""
    kinds = (getattr(cultus, name) for name in (*RULES, *LISTED_RULES))
    return any(value.keys() <= inspect.signature(kind).parameters.keys() for kind in kinds)


def _is_listed(value):
    return type(value).__name__ in LISTED_RULES


def _rule(key, number, row):
    keys = {name: value for name, value in row.items() if value is not None}
    for name in (*RULES, *LISTED_RULES):
        kind = getattr(cultus, name)
        try:
            inspect.signature(kind).bind(**keys)
        except TypeError:
            continue
        if keys:
            return kind(**keys)
    raise cultus.InputError(
        f"{key}: row {number} has {', '.join(keys) or 'only NA'}, which is no kind of rule. "
        "See ?simulate_rules for the columns of each kind."
    )


def _for_r(value):
    kind = type(value).__name__
    if isinstance(value, pl.DataFrame):
        return {"kind": "table", "columns": [_column(column) for column in value]}
    if kind in CLASSES and isinstance(value, getattr(cultus, kind)):
        name, fields = CLASSES[kind]
        return {
            "kind": "object",
            "class": f"cultus_{name}",
            "python": value,
            "fields": {field: _for_r(getattr(value, field)) for field in fields},
        }
    if kind in RULES:
        return _for_r(pl.DataFrame([dataclasses.asdict(value)]))
    if isinstance(value, tuple):
        value = list(value)
    elif isinstance(value, Path):
        value = str(value)
    elif type(value) is int:
        value = float(value)
    return {"kind": "plain", "value": value}


def _column(column):
    if column.name == "action" and column.dtype.is_integer():
        column = column + 1
    levels = None
    if column.dtype == pl.Boolean:
        mode, filled = "logical", column.fill_null(False)
    elif column.dtype.is_numeric() or column.dtype == pl.Null:
        filled = column.cast(pl.Float64).fill_null(0)
        whole = column.dtype.is_integer() and (filled.abs() <= LARGEST_R_INTEGER).all()
        mode = "integer" if whole else "double"
    else:
        mode, filled = "character", column.cast(pl.String).fill_null("")
        if column.dtype == pl.Enum:
            levels = column.dtype.categories.to_list()
    return {
        "name": column.name,
        "mode": mode,
        "values": filled.to_list(),
        "missing": (column.is_null().arg_true() + 1).to_list(),
        "levels": levels,
    }


@contextmanager
def _listening():
    said, logger = [], logging.getLogger("cultus")

    def keep(record):
        said.append(["message", for_r(record.getMessage())])
        return False

    level = logger.level
    with warnings.catch_warnings(action="always", category=cultus.CultusWarning):
        warnings.showwarning = lambda message, *_, **__: said.append(
            ["warning", for_r(str(message))]
        )
        logger.setLevel(logging.INFO)
        # A filter on the logger itself would take the notes that `assess` collects for its report.
        handler = logging.Handler()
        handler.addFilter(keep)
        logger.addHandler(handler)
        try:
            yield said
        finally:
            logger.removeHandler(handler)
            logger.setLevel(level)


def _scenario(source):
    if not isinstance(source, str):
        raise cultus.InputError("x: must be a preset's name, a TOML file, or a scenario.")
    is_file = source.lower().endswith(".toml") or Path(source).is_file()
    return cultus.Scenario.load(source) if is_file else cultus.preset(source)


def _scenario_of(result):
    return result.scenario


def _axes(source, figure, arguments, inches=None):
    """Draws one of the object's own figures, or one of `cultus.plots`."""
    from matplotlib.figure import Figure

    ax = Figure(figsize=inches, layout="constrained").subplots()
    given = {**dict(arguments), "ax": ax}
    if isinstance(source, cultus.SearchResult):
        source = source.nearest
    if figure.startswith("plot"):
        function = getattr(source, figure)
    else:
        function = getattr(cultus.plots, figure)
        given[next(iter(inspect.signature(function).parameters))] = source
    _called(function, figure, given, source)
    return ax


def _draw(source, figure, arguments, inches, path):
    _axes(source, figure, arguments, inches).figure.savefig(path, dpi=200)


def _layers(source, figure, arguments):
    return layers(_axes(source, figure, arguments))


_OWN = {"scenario": _scenario, "scenario_of": _scenario_of, "draw": _draw, "layers": _layers}
