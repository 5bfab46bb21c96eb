"""The empty Word file, with its page and styles, and the few things that python-docx lacks."""

from datetime import UTC, datetime
from typing import Any

import docx
from docx.document import Document as Word
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement
from docx.shared import Inches, Pt, RGBColor
from docx.text.paragraph import Paragraph
from docx.text.run import Run

from cultus._base.text import printable
from cultus._document.palette import INK, SOFT

# Size in points, colour, whether bold, and points before and after.
_STYLES = {
    "Normal": (10.5, INK, False, 0, 7),
    "Title": (22, INK, True, 0, 4),
    "Subtitle": (11, SOFT, False, 0, 12),
    "Heading 1": (15, INK, True, 18, 6),
    "Heading 2": (12.5, INK, True, 14, 4),
    "Heading 3": (11, INK, True, 10, 3),
    "Heading 4": (10.5, INK, True, 8, 3),
    "Caption": (9.5, INK, False, 8, 8),
    "Headline": (13, INK, True, 0, 7),
    "Note": (8.5, SOFT, False, 4, 9),
    "Fact": (10, INK, False, 0, 4),
    "Figure": (10, INK, False, 8, 0),
    "Table Text": (9, INK, False, 1.5, 1.5),
    "Table Text Small": (7, INK, False, 1, 1),
}


def empty_file(title: str) -> Word:
    """Letter paper, with an inch all round and numbered pages."""
    word = docx.Document()
    for name, (size, colour, bold, before, after) in _STYLES.items():
        if name not in word.styles:
            word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = word.styles["Normal"]
        style = word.styles[name]
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.italic = "Calibri", Pt(size), bold, False
        font.color.rgb = rgb(colour)
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
        spacing.line_spacing = 1.08 if name == "Normal" else 1
    page = word.sections[0]
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(1)
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    add_field(footer, "PAGE", "1")
    about = word.core_properties
    about.title, about.author, about.comments = printable(title)[:255], "", ""
    about.created = about.modified = datetime.now(UTC)
    # The library's template is of Word 2010, which today's Word opens with features turned off.
    for setting in word.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")
    return word


def styled(paragraph: Paragraph, style: str) -> Paragraph:
    # Setting it by name searches every style each time, which is most of the time of a long table.
    paragraph._p.style = style.replace(" ", "")
    return paragraph


def add_text(paragraph: Paragraph, text: str, *, bold: bool = False, colour: str = "") -> Run:
    """XML cannot hold control characters, so they are spelt out."""
    run = paragraph.add_run("\n".join(map(printable, text.split("\n"))))
    if bold:
        run.bold = True
    if colour:
        run.font.color.rgb = rgb(colour)
    return run


def add_field(paragraph: Paragraph, instruction: str, value: str) -> None:
    """A number that Word keeps up to date, such as a page's or a figure's."""
    run = paragraph.add_run(value)._r
    add_element(paragraph._p, "fldSimple", instr=instruction).append(run)


def add_element(parent: Any, tag: str, **attributes: str) -> Any:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): own for key, own in attributes.items()})
    parent.append(element)
    return element


def rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:].upper())
