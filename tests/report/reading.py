"""Reads a report as its reader would: sections, table rows and the text in figures."""

import base64
from collections import defaultdict
from html.parser import HTMLParser
from xml.etree import ElementTree


def svg_texts(svg):
    return ["".join(node.itertext()) for node in ElementTree.fromstring(svg).findall(".//{*}text")]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.images, self.tables = set(), [], []
        self._text, self._section, self._in_cell = defaultdict(str), "head", False
        self.feed(path.read_text(encoding="utf-8"))

    def __getitem__(self, section):
        return " ".join(self._text[section].split())

    @property
    def sections(self):
        return list(self._text)[1:]

    @property
    def figure_text(self):
        svgs = (base64.b64decode(image["src"].partition(",")[2]) for image in self.images)
        return [text for svg in svgs for text in svg_texts(svg)]

    def table(self, first_header):
        return next(table for table in self.tables if table[0][0] == first_header)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "section":
            self._section = dict(attributes)["id"]
        elif tag == "img":
            self.images.append(dict(attributes))
        elif tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self.tables[-1][-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._text[self._section] += " " * (tag in ("dt", "td", "th"))
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self._text[self._section] += data
        if self._in_cell:
            self.tables[-1][-1][-1] += data
