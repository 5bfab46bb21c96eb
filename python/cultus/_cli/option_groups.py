"""Flags that are declared once, and that several commands take as one dict of arguments."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple

import typer


class Flag(NamedTuple):
    kind: Any
    metavar: str
    purpose: str
    panel: str
    parse: Callable[[str, Any], Any] = lambda _, value: value
    """From the flag's spelling and what was typed, to the argument."""
    spelling: str = ""
    """By default, that of the argument."""


def option(flag: str, metavar: str, purpose: str, panel: str | None = None) -> Any:
    return typer.Option(flag, metavar=metavar, help=purpose, rich_help_panel=panel)


def option_group(key: str, flags: Mapping[str, Flag]) -> Callable[[Callable[..., None]], Any]:
    """Gives a command the flags. Those that the user sets arrive in its argument `key`."""
    spelt = {name: own.spelling or "--" + name.replace("_", "-") for name, own in flags.items()}
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[own.kind | None, option(spelt[name], *own[1:4])],
        )
        for name, own in flags.items()
    ]

    def decorate(command: Callable[..., None]) -> Any:
        @functools.wraps(command)
        def run(**values: Any) -> None:
            typed = {name: values.pop(name, None) for name in flags}
            given = {
                name: flags[name].parse(spelt[name], value)
                for name, value in typed.items()
                if value not in (None, [])
            }
            command(**values, **{key: given})

        own = inspect.signature(command).parameters.values()
        every = [*(parameter for parameter in own if parameter.name != key), *added]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in every}
        vars(run)["__signature__"] = inspect.Signature(every)
        return run

    return decorate
