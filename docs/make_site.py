"""MkDocs's hooks. The home page is the README, and the pages get their output and public names."""

import ast
import re
import runpy
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "python" / "cultus"
NAMES = "<!-- every public name -->"


def on_files(files, config):
    readme = (ROOT / "README.md").read_text("utf-8")
    home = re.sub(r"\]\((?!https:|#)", "](../", readme).replace("](../docs/", "](")
    files.append(File.generated(config, "index.md", content=home))
    filled = runpy.run_path(str(ROOT / "docs" / "make_output.py"))["filled"]
    for page in files.documentation_pages():
        page.content_string, images = filled(page.content_string)
        for name, content in images.items():
            files.get_file_from_path(name).content_bytes = content
    return files


def on_page_markdown(markdown, **_):
    # The site holds only the manual, so a link to any other file of the clone becomes its words.
    markdown = re.sub(r"\[([^\]]*)\]\(\.\./[^)]*\)", r"\1", markdown)
    return markdown.replace(NAMES, _reference()) if NAMES in markdown else markdown


def _reference():
    names = _exported(PACKAGE)
    parts = [name for name in names if (PACKAGE / name).is_dir()]
    sections = {"cultus": [name for name in names if name not in parts]}
    sections |= {f"cultus.{part}": _exported(PACKAGE / part) for part in parts}
    return "\n".join(
        f"### {module}\n\n" + "".join(f"::: {module}.{name}\n\n" for name in own)
        for module, own in sections.items()
    )


def _exported(folder):
    """What a package imports for its users: functions first, then classes."""
    stub = folder / "__init__.pyi"
    source = (stub if stub.exists() else folder / "__init__.py").read_text("utf-8")
    imports = [node for node in ast.parse(source).body if isinstance(node, ast.ImportFrom)]
    return sorted((alias.name for node in imports for alias in node.names), key=str.swapcase)
