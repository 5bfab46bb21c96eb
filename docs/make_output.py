"""Runs the manual's commands, and puts what they print, answer and draw into its pages.

`make site` does this for the site, so that cannot go stale. As a script, it does the same for the
pages in the clone. A part stands between a marker and `<!-- end -->`, after the `sh` block whose
last command it comes from:

    <!-- prints -->                          what the command prints
    <!-- answers FILE.html -->               the first paragraph of that report
    <!-- draws FILE.html NAME: Y TITLE -->   the chart with that title, as images/NAME.svg
"""

import html
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import polars as pl

DOCS = Path(__file__).parent
PARTS = re.compile(
    r"^```sh\n(?P<script>.*?)^```"
    r"|(?P<marker><!-- (?P<kind>prints|answers|draws) ?(?P<what>[^\n]*?) ?-->\n).*?<!-- end -->",
    re.DOTALL | re.MULTILINE,
)


class Page:
    """Commands are run only when a marker needs them, but then all those before it too."""

    def __init__(self, folder: Path):
        self.folder, self.waiting, self.last, self.printed = folder, [], [], ""
        self.images: dict[str, bytes] = {}
        shutil.copytree(DOCS.parent / "examples", folder / "examples")

    def part(self, found: re.Match) -> str:
        if found["script"]:
            self.waiting += map(shlex.split, found["script"].replace("\\\n", "").splitlines())
            return found[0]
        while self.waiting:
            self.last = self.waiting.pop(0)
            self.printed = self._run(self.last)
        made = getattr(self, found["kind"])(found["what"])
        return f"{found['marker']}{made}\n<!-- end -->"

    def prints(self, _: str) -> str:
        return f"```text\n{self.printed}```"

    def answers(self, name: str) -> str:
        page = (self.folder / name).read_text("utf-8")
        found = re.search(r'id="answer".*?<h2>(.*?)</h2>\s*<p[^>]*>(.*?)</p>', page, re.DOTALL)
        headline, lead = (html.unescape(own).replace("<", "&lt;") for own in found.groups())
        return f"> **{headline}** {lead}"

    def draws(self, what: str) -> str:
        report, stem, title = re.fullmatch(r"(\S+) (\S+): (.*)", what).groups()
        bundle = Path(report).with_suffix(".zip").name
        if not (self.folder / bundle).exists():
            self._run([bundle if word == report else word for word in self.last])
        with zipfile.ZipFile(self.folder / bundle) as archive:
            index = pl.read_csv(io.BytesIO(archive.read("captions.csv")))
            wanted = pl.col("file").str.ends_with(".svg") & pl.col("caption").str.starts_with(title)
            file, caption, _ = index.filter(wanted).row(0)
            self.images[f"images/{stem}.svg"] = archive.read(file)
        return f"![{caption}](images/{stem}.svg)"

    def _run(self, words: list[str]) -> str:
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        options = {"cwd": self.folder, "env": os.environ | {"PATH": path}, "encoding": "utf-8"}
        done = subprocess.run(words, capture_output=True, **options)
        if done.returncode:
            raise RuntimeError(f"{shlex.join(words)} failed:\n{done.stderr}")
        return done.stdout


def filled(markdown: str) -> tuple[str, dict[str, bytes]]:
    """The page, and its images by their paths within docs."""
    if not any(found["marker"] for found in PARTS.finditer(markdown)):
        return markdown, {}
    with tempfile.TemporaryDirectory() as folder:
        page = Page(Path(folder))
        return PARTS.sub(page.part, markdown), page.images


if __name__ == "__main__":
    for path in [DOCS.parent / "README.md", *DOCS.glob("*.md")]:
        text, images = filled(path.read_text("utf-8"))
        path.write_text(text, "utf-8")
        for name, content in images.items():
            (DOCS / name).write_bytes(content)
