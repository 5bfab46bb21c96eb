"""The site lists every page, the docstrings' examples run, and the R package keeps in step."""

import doctest
import inspect
import re
import runpy
import shutil
from pathlib import Path

import pytest

import cultus

ROOT = Path(__file__).parents[2]


def public():
    for module in (cultus, cultus.kokanee, cultus.plots, cultus.predators):
        for name in module.__all__:
            if not inspect.ismodule(value := getattr(module, name)):
                yield f"{module.__name__}.{name}", value


EXAMPLES = [
    found
    for name, value in public()
    for found in doctest.DocTestFinder().find(value, name, module=False, globs={"cultus": cultus})
    if found.examples
]


def test_every_page_is_in_the_navigation():
    listed = set(re.findall(r"([\w-]+\.md)$", (ROOT / "mkdocs.yml").read_text("utf-8"), re.M))
    pages = {page.name for page in ROOT.glob("docs/*.md")} | {"index.md"}
    assert not pages - listed, "Add a line for each of these pages under `nav:` in mkdocs.yml."
    assert not listed - pages, "Take these out of `nav:` in mkdocs.yml, as docs/ lacks them."


def test_every_public_name_has_a_docstring():
    assert [name for name, value in public() if not value.__doc__] == []


def test_the_main_functions_have_examples():
    main = ("assess", "fit", "hindcast", "report", "search", "simulate", "status")
    assert {f"cultus.{name}" for name in main} <= {found.name for found in EXAMPLES}


@pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
@pytest.mark.parametrize("docstring", EXAMPLES, ids=lambda found: found.name)
def test_the_examples_of_a_docstring_run(docstring, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    report = []
    assert not doctest.DocTestRunner(verbose=False).run(docstring, out=report.append).failed, report


def test_the_r_package_has_this_version_and_these_examples():
    assert f"\nVersion: {cultus.__version__}\n" in (ROOT / "r/DESCRIPTION").read_text("utf-8")
    for name in ("broods.csv", "runs.csv"):
        copy, own = ROOT / "r/inst/extdata" / name, ROOT / "examples" / name
        assert copy.read_bytes() == own.read_bytes(), f"Copy examples/{name} to r/inst/extdata."


def test_a_page_gets_what_its_command_prints_and_not_what_it_held():
    filled = runpy.run_path(str(ROOT / "docs/make_output.py"))["filled"]
    page = "```sh\ncultus \\\n --version\n```\n<!-- prints -->\nstale\n<!-- end -->\n"
    assert filled(page)[0] == page.replace("stale", f"```text\ncultus {cultus.__version__}\n```")
