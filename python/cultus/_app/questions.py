"""The tabs that hold a whole report, and what each takes of the page's fields."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import cultus
from cultus._app import choices
from cultus._app.choices import Field, Options, Request
from cultus._base.notices import collecting


class Question(NamedTuple):
    function: Callable[..., Any]
    title: str
    doing: str
    stem: str
    """Of its report's file."""
    fields: tuple[Field, ...] = ()
    """Its own, which stand above its report."""

    @property
    def command(self) -> str:
        return self.function.__name__

    @property
    def is_of_one_stock(self) -> bool:
        return "stocks" not in inspect.signature(self.function).parameters

    def narrowed(self, request: Request) -> tuple[Request, list[str]]:
        """The request without what this question does not take, and the labels of those fields."""
        taken = {*inspect.signature(self.function).parameters, *(f.key for f in choices.READING)}

        def kept(options: Options) -> Options:
            return {key: value for key, value in options.items() if key in taken}

        given = {key for own in (request.shared, *request.stocks.values()) for key in own}
        fields = choices.FOR_ALL_STOCKS + choices.ABOUT_A_STOCK + choices.AIMS
        stocks = {stock: kept(own) for stock, own in request.stocks.items()}
        unused = [field.label for field in fields if field.key in given - taken]
        return Request(kept(request.shared), stocks), unused


ASSESS = Question(cultus.assess, "Fit, status and goal", "Assessing", "assessment")
QUESTIONS = {
    "report": ASSESS,
    "forecast": Question(
        cultus.forecast, "Next year's run", "Forecasting", "forecast", choices.FORECAST
    ),
    "plan": Question(cultus.plan, "Recovery plan", "Planning for", "plan", choices.PLAN),
}


def answer(question: Question, file: Path, request: Request) -> Any:
    arguments = request.arguments()
    if question.is_of_one_stock:
        ((stock, own),) = request.stocks.items()
        arguments = request.shared | own | {"stock": stock}
    if "progress" in inspect.signature(question.function).parameters:
        arguments["progress"] = False
    with collecting():
        return question.function(file, **arguments)


def report(question: Question, file: Path, request: Request, out: Path) -> bytes:
    found = answer(question, file, request)
    with collecting():
        found.report(out)
    return out.read_bytes()
