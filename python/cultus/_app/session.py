"""Answers one open page. page.js puts each message in its place."""

import asyncio
import base64
import shutil
import signal
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, TypeVar

from shiny import Inputs, Outputs, Session, reactive, req, ui
from shiny.types import SilentException

import cultus
from cultus._app import choices, goals, questions, views, work
from cultus._app.choices import Request
from cultus._app.command import command
from cultus._app.questions import ASSESS, QUESTIONS, Question
from cultus._tables.preview import preview

T = TypeVar("T")
# One thread does all the work, in turn, while the server goes on showing its progress.
_WORKER = ThreadPoolExecutor(1)
_REMEMBERED = 12


def serve_page(inputs: Inputs, _: Outputs, session: Session) -> None:
    visit = _Visit(inputs, session)
    session.on_ended(visit.folder.cleanup)
    for step in (visit.show_reading, visit.show_counts, visit.show_answer):
        reactive.effect(step)
    for kind in ("report", "word", "scenario", "command", "options"):
        visit.offer(kind)
    reactive.effect(reactive.event(inputs.stop)(visit.stop))


def is_working() -> bool:
    return bool(wait([_WORKER.submit(int)], timeout=0.2).not_done)


class _Visit:
    def __init__(self, inputs: Inputs, session: Session) -> None:
        self.inputs, self.session = inputs, session
        self.folder = tempfile.TemporaryDirectory(prefix="cultus-", ignore_cleanup_errors=True)
        self.reading = reactive.value[work.Reading | None](None)
        self.remembered: dict[str, Any] = {}
        self.file_name = ""

    async def show_reading(self) -> None:
        (upload,) = req(self.inputs.file())
        found, top, self.remembered = None, None, {}
        try:
            options = self._parsed(choices.READING)
            file = self._under_its_name(upload["name"], Path(upload["datapath"]))
            top = await self._slowly(f"Reading {file.name}", preview, file, options)
            found = await self._slowly(f"Reading {file.name}", work.read, file, options)
            shown: ui.TagChild = views.reading(found)
        except cultus.InputError as error:
            shown = views.problem(error)
        self.reading.set(found)
        stocks = found.stocks if found else []
        parts = {"read": shown, "counts": "", "preview": views.preview(top) if top else ""}
        menus = {"sheets": top.sheets if top else [], "headers": top.headers if top else []}
        await self._send("read", parts, stocks=len(stocks), menus=menus)
        if stocks:
            with reactive.isolate():
                chosen, others = self.inputs.stock(), self.inputs.others()
            if upload["name"] != self.file_name:
                chosen, self.file_name = None, upload["name"]
            ui.update_select("stock", choices=stocks, selected=chosen if chosen in stocks else None)
            ui.update_checkbox_group("others", choices=stocks, selected=list(others or ()))

    async def show_counts(self) -> None:
        await self._send("show", {"counts": views.counts(*self._chosen())})

    async def show_answer(self) -> None:
        """page.js asks nothing more of a slider until its last question has been answered."""
        asked, tab = self.inputs.own()["asked"], self.inputs.tab()
        parts: dict[str, ui.TagChild] = {"command": ""}
        more: dict[str, Any] = {}
        if tab == "projection":
            parts |= dict.fromkeys(("standing", "outcome", "cautions"), "")
        try:
            more["stock"] = self._chosen()[1]
            if tab == "projection":
                await self._answer_sliders(parts, more)
            elif tab == "goals":
                await self._compare_goals(parts)
            parts["command"] = views.command(self._command())
            if tab in QUESTIONS:
                more["report"] = (await self._report(".html")).decode()
                parts[f"no_{tab}"] = views.unused(self._question_request()[1])
        except cultus.InputError as error:
            place = f"no_{tab}" if tab in QUESTIONS else "compared" if tab == "goals" else "outcome"
            parts[place] = views.problem(error)
        finally:
            await self._send("answer", parts, asked=asked, tab=tab, **more)

    def offer(self, kind: str) -> None:
        @reactive.effect
        @reactive.event(self.inputs[f"get_{kind}"])
        async def download() -> None:
            try:
                text: str | bytes
                if suffix := {"report": ".html", "word": ".docx"}.get(kind):
                    name, text = self._question().stem + suffix, await self._report(suffix)
                elif kind == "scenario":
                    found = await self._projection(await self._stock())
                    name, text = "scenario.toml", work.scenario_text(found, Path(self.folder.name))
                elif kind == "options":
                    if (reading := self.reading()) is None:
                        raise cultus.InputError("These choices do not yet read the file.")
                    name, text = work.options_text(reading)
                else:
                    name, text = "command.txt", self._command() + "\n"
            except cultus.InputError as error:
                await self._send("refuse", {}, text=str(error))
            else:
                content = base64.b64encode(text.encode() if isinstance(text, str) else text)
                await self._send("save", {}, name=name, content=content.decode())

    async def stop(self) -> None:
        await self._send("stopped", {})
        signal.raise_signal(signal.SIGINT)

    async def _compare_goals(self, parts: dict[str, ui.TagChild]) -> None:
        stock, own = await self._stock(), self._own(self._chosen()[1])
        parts["goals_of"] = views.standing(stock)
        loss = choices.parsed(choices.ABOUT_A_STOCK, own).get("en_route_mortality", 0)
        given = (self._rate(stock), choices.aims_of(own), self._parsed(choices.GOAL_RULES), loss)
        found = await asyncio.wrap_future(_WORKER.submit(goals.compare, stock, *given))
        parts["compared"] = goals.shown(stock, found)

    async def _answer_sliders(self, parts: dict[str, ui.TagChild], more: dict[str, Any]) -> None:
        stock = await self._stock()
        parts["standing"] = views.standing(stock)
        parts["cautions"] = views.warnings(stock, serious=False)
        if stock.scenario is None:
            return
        more["sliders"] = views.sliders(stock, self._rate(stock))
        aims = choices.aims_of(self._own(self._chosen()[1]))
        parts["outcome"] = views.outcome(stock, await self._projection(stock), aims)

    def _under_its_name(self, name: str, upload: Path) -> Path:
        """The reader names a lone stock for its file, and messages name the file."""
        try:
            # A folder for each upload, since a file that was edited keeps its name.
            folder = Path(self.folder.name, upload.parent.name)
            folder.mkdir(exist_ok=True)
            return Path(shutil.copyfile(upload, folder / Path(name).name))
        except (OSError, ValueError) as error:
            raise cultus.InputError(f"{name!r} could not be kept: {error}") from None

    def _parsed(self, fields: tuple[choices.Field, ...]) -> choices.Options:
        return choices.parsed(fields, {field.key: self.inputs[field.key]() for field in fields})

    def _chosen(self) -> tuple[work.Reading, str]:
        reading, stock = self.reading(), self.inputs.stock()
        if reading is None or stock not in reading.stocks:
            raise SilentException
        return reading, stock

    def _own(self, stock: str) -> choices.Texts:
        return dict(dict(self.inputs.own()["stocks"]).get(stock, {}))

    def _rate(self, stock: work.Stock) -> float:
        percent = self._own(self._chosen()[1]).get("rate")
        return (stock.summary["highest_rate"] or 0) if percent is None else float(percent) / 100

    def _request(self, *, whole: bool) -> Request:
        """The whole is what a report holds. The sliders need one stock, without its aims."""
        reading, chosen = self._chosen()
        several = whole and not self._question().is_of_one_stock
        picked = {chosen, *self.inputs.own()["others"]} if several else {chosen}
        stocks = {}
        for stock in filter(picked.__contains__, reading.stocks):
            stocks[stock] = choices.parsed(choices.ABOUT_A_STOCK, own := self._own(stock))
            stocks[stock] |= choices.aims_of(own) if whole else {}
        return Request(self._parsed(choices.FOR_ALL_STOCKS) | reading.options, stocks)

    def _question(self) -> Question:
        """That of the open tab. The sliders and the goals rest on the assessment."""
        return QUESTIONS.get(self.inputs.tab(), ASSESS)

    def _question_request(self) -> tuple[Request, list[str]]:
        question = self._question()
        request, unused = question.narrowed(self._request(whole=True))
        request.shared.update(self._parsed(question.fields))
        if question.command == "plan" and self.inputs.own()["interventions"]:
            (upload,) = req(self.inputs.interventions())
            kept = Path(upload["datapath"])
            request.shared["interventions"] = self._under_its_name(upload["name"], kept)
        return request, unused

    def _command(self) -> str:
        reading, request = self._chosen()[0], self._question_request()[0]
        every_stock = len(request.stocks) == len(reading.stocks)
        return command(
            reading.file.name, request, every_stock=every_stock, question=self._question()
        )

    async def _stock(self) -> work.Stock:
        (reading, name), request = self._chosen(), self._request(whole=False)
        return await self._slowly(f"Fitting {name}", work.assess_one, reading.file, request)

    async def _projection(self, stock: work.Stock) -> work.Projection:
        aims = choices.aims_of(self._own(self._chosen()[1]))
        return await asyncio.wrap_future(
            _WORKER.submit(work.project, stock, self._rate(stock), aims)
        )

    async def _report(self, suffix: str) -> bytes:
        (reading, name), request = self._chosen(), self._question_request()[0]
        question, count = self._question(), len(request.stocks)
        doing = f"{question.doing} {name if count == 1 else f'{count} stocks'}"
        file = Path(self.folder.name, question.stem + suffix)
        return await self._slowly(doing, questions.report, question, reading.file, request, file)

    async def _slowly(self, doing: str, job: Callable[..., T], *arguments: object) -> T:
        """Shows that a job is under way, unless it has been done since the file was read."""
        key = repr((job, arguments))
        if key not in self.remembered:
            await self._send("busy", {}, text=doing)
            try:
                self.remembered[key] = await asyncio.wrap_future(_WORKER.submit(job, *arguments))
            finally:
                await self._send("busy", {}, text="")
            self.remembered = dict(list(self.remembered.items())[-_REMEMBERED:])
        found: T = self.remembered[key]
        return found

    async def _send(self, kind: str, parts: dict[str, ui.TagChild], **more: object) -> None:
        """`parts` are the new contents of elements, by their ids."""
        markup = {name: ui.TagList(part).get_html_string() for name, part in parts.items()}
        await self.session.send_custom_message("cultus", {"kind": kind, "parts": markup, **more})
