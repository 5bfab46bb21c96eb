"""Lists the public interface. As a script, it prints what interface.txt should hold."""

import dataclasses
import inspect

import typer

import cultus
from cultus._base.schema import Section
from cultus._cli import app
from cultus._document.reportable import Reportable
from cultus._model.curves import CURVES
from cultus._model.rule_keys import KINDS, NESTED_KINDS


def arguments(name, function):
    """A line for each argument, so that adding one at the end changes no other line."""
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self" and not parameter.name.startswith("_"):
            place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
            place = "others" if parameter.kind is parameter.VAR_KEYWORD else place
            yield f"{name}({place}: {parameter.replace(annotation=parameter.empty)})"


def names(module):
    for name in module.__all__:
        thing, full = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(thing):
            yield from names(thing)
        elif inspect.isclass(thing):
            yield from members(full, thing)
        else:
            yield from arguments(full, thing)


def members(name, kind):
    made_by_users = kind in (KINDS | NESTED_KINDS).values()
    yield from arguments(name, kind) if made_by_users else [name]
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    shared = vars(Reportable) if issubclass(kind, Reportable) else ()
    for member in dict.fromkeys([*fields, *vars(kind), *shared]):
        if member == "__call__" or not member.startswith(("_", "model_")):
            value = getattr(kind, member, None)
            yield from (
                arguments(f"{name}.{member}", value) if callable(value) else [f"{name}.{member}"]
            )


def flags(name, command):
    for position, parameter in enumerate(command.params):
        yield f"{name} {parameter.opts[0] if parameter.opts[0][0] == '-' else f'<{position}>'}"
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {child}", subcommand)


def keys(base=Section):
    for table in base.__subclasses__():
        if "._model." in table.__module__:
            own = table.model_fields.keys() - base.model_fields.keys()
            yield from (f"key {table.__name__}.{key}" for key in own)
        yield from keys(table)


def surface():
    curves = (f"curve {name}" for name in CURVES)
    return sorted({*names(cultus), *flags("cultus", typer.main.get_command(app)), *keys(), *curves})


if __name__ == "__main__":
    print(*surface(), sep="\n")
