"""The page before any file is given."""

from importlib.resources import files

from shiny import ui
from shiny.types import NavSetArg

from cultus._app import choices
from cultus._app.choices import Field
from cultus._app.questions import QUESTIONS, Question

_SAMPLE = "cultus_sample.csv"


def page(most_bytes: int) -> ui.Tag:
    folder = files("cultus._app")
    return ui.page_fluid(
        ui.head_content(
            ui.tags.link(rel="icon", href="data:,"),
            ui.tags.style(ui.HTML(folder.joinpath("page.css").read_text("utf-8"))),
        ),
        ui.busy_indicators.use(spinners=False, pulse=False),
        ui.tags.aside(_side()),
        ui.tags.main(
            ui.div(ui.span(), id="progress", role="status", hidden=True),
            ui.div(id="refusal", class_="problem", role="alert", hidden=True),
            _welcome(most_bytes),
            ui.div(
                ui.navset_underline(
                    ui.nav_panel("What was read", _reading(), value="reading"),
                    ui.nav_panel("What fishing would do", _projection(), value="projection"),
                    ui.nav_panel("Goals as rules", _goals(), value="goals"),
                    *(_report(tab, question) for tab, question in QUESTIONS.items()),
                    id="tab",
                ),
                id="tabs",
                hidden=True,
            ),
        ),
        ui.tags.script(ui.HTML(folder.joinpath("page.js").read_text("utf-8"))),
        {"id": "app", "data-most-bytes": str(most_bytes)},
        title="Cultus",
        lang="en",
    )


def _field(field: Field, *, flagged: bool = False) -> ui.Tag:
    """Messages name an option by its flag, so that can stand under the label."""
    flag = ui.tags.small("--" + field.key.replace("_", "-")) if flagged else None
    label = ui.TagList(field.label, flag)
    if field.picks:
        menu = ui.input_select(
            field.key, label, {} if field.several else {"": field.hint}, multiple=field.several
        )
        menu.attrs["data-picks"] = field.picks  # page.js fills it from each file
        return menu
    if field.menu:
        return ui.input_select(field.key, label, dict(field.menu))
    return ui.input_text(field.key, label, placeholder=field.hint, update_on="blur")


def _own_box(key: str, label: str, hint: str = "") -> ui.Tag:
    """page.js keeps what is typed here, for each stock. Shiny leaves it alone."""
    own: ui.TagAttrs = {"data-own": key, "data-shiny-no-bind-input": "", "aria-label": label}
    return ui.tags.input(own, id=key, placeholder=hint, class_="form-control", autocomplete="off")


def _fold(title: str, *parts: ui.TagChild, id: str | None = None) -> ui.Tag:
    return ui.tags.details(ui.tags.summary(title), *parts, id=id)


def _side() -> ui.TagList:
    about = [
        ui.div(ui.tags.label(own.label, for_=own.key), _own_box(*own[:3]), class_="form-group")
        for own in choices.ABOUT_A_STOCK
    ]
    return ui.TagList(
        ui.h1("Cultus", ui.tags.small("What would rebuild a salmon stock?")),
        ui.input_file("file", "Your file", button_label="Choose", placeholder="or drop it here"),
        ui.div(
            ui.input_select("stock", "Stock", []),
            _fold("About this stock", about, id="about"),
            _fold("Model and settings", [*map(_field, choices.FOR_ALL_STOCKS)]),
            _fold(
                "Add stocks to the report",
                ui.tags.button("All or none", id="tick_all", class_="btn btn-link"),
                ui.input_checkbox_group("others", None, []),
                id="more_stocks",
            ),
            ui.h3("Download"),
            ui.div(
                ui.input_action_button("get_report", "Report", class_="btn-primary"),
                ui.input_action_button("get_word", "Word"),
                ui.input_action_button("get_scenario", "Scenario"),
                ui.input_action_button("get_command", "Command"),
                class_="downloads",
            ),
            ui.p("Run this beside your file to get the same numbers:", class_="hint"),
            ui.tags.code(id="command"),
            id="with_stocks",
            hidden=True,
        ),
        ui.input_action_button("stop", "Stop Cultus", class_="btn-link"),
    )


def _welcome(most_bytes: int) -> ui.Tag:
    """page.js opens the sample as it would a file of the user's."""
    sample = files("cultus").joinpath("data", _SAMPLE).read_text("utf-8")
    link = ui.a("Download it", {"data-text": sample}, id="sample", download=_SAMPLE)
    return ui.div(
        ui.p(
            ui.tags.b("This is a sample: Cultus Lake sockeye. "),
            link,
            ", or drop your own file anywhere on the page. It may be CSV, Excel, OpenDocument, R "
            f"data or Parquet, of up to {most_bytes / 1e6:g}\xa0MB. It never leaves this computer.",
        ),
        ui.tags.label("Choose your file", class_="btn btn-primary", for_="file"),
        id="welcome",
    )


def _reading() -> ui.TagList:
    fields = ui.div([_field(field, flagged=True) for field in choices.READING], class_="fields")
    advice = (
        "Pick a column where the reader was wrong, and it works out the rest. In the tall lists, "
        "hold Ctrl or Cmd to pick several or to drop one."
    )
    keep = ui.div(
        ui.input_action_button("get_options", "Save these choices"),
        ui.p("Keep that file beside yours, and every command will use it.", class_="hint"),
        class_="keep",
    )
    return ui.TagList(
        ui.div(id="read"),
        _fold(
            "See the file and choose its columns",
            ui.div(id="preview"),
            ui.p(advice, class_="hint"),
            fields,
            keep,
            id="corrections",
        ),
        ui.div(id="counts"),
        ui.tags.button("This is right. Go on", id="go_on", class_="btn btn-primary"),
    )


def _slider(key: str, label: str, *beside: ui.TagChild, hint: str = "", **scale: int) -> ui.Tag:
    return ui.div(
        ui.div(ui.tags.label(label, for_=f"{key}_slider"), *beside),
        ui.tags.input(scale, id=f"{key}_slider", type="range"),  # type: ignore[arg-type]
        ui.p(hint, id=f"{key}_hint", class_="hint"),
    )


def _projection() -> ui.TagList:
    return ui.TagList(
        ui.div(id="standing"),
        ui.div(
            _slider("rate", "Exploitation rate", ui.tags.output(id="rate"), max=80, step=5),
            _slider("target", "Recovery target", _own_box("target", "Target", "Spawners"), max=200),
            _slider(
                "goal",
                "Escapement goal",
                _own_box("goal", "Goal", "None"),
                _own_box("goal_upper", "Top of the goal's range", "to"),
                hint="A goal to test. It does not change the fishing.",
                max=200,
            ),
            id="sliders",
            hidden=True,
        ),
        ui.div(id="outcome"),
        ui.div(id="cautions"),
    )


def _fields(fields: tuple[Field, ...], *more: ui.TagChild) -> ui.Tag:
    return ui.div([*map(_field, fields)], *more, class_="fields of-a-tab")


def _goals() -> ui.TagList:
    return ui.TagList(ui.div(id="goals_of"), _fields(choices.GOAL_RULES), ui.div(id="compared"))


def _report(tab: str, question: Question) -> NavSetArg:
    more: ui.TagChild = None
    if question.command == "plan":
        label = "Interventions, as from cultus init"
        more = ui.input_file("interventions", label, button_label="Choose", placeholder="None")
    return ui.nav_panel(
        question.title,
        _fields(question.fields, more),
        ui.div(id=f"no_{tab}"),
        ui.tags.iframe(id=tab, title=question.title, hidden=True),
        value=tab,
    )
