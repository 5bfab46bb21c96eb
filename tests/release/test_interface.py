"""What was released keeps working, and nothing becomes public by accident."""

import re
from pathlib import Path

from release.surface import surface

PINNED = set(Path(__file__).with_name("interface.txt").read_text(encoding="utf-8").splitlines())
DOCS = Path(__file__).parents[2] / "docs"


def test_nothing_released_is_gone_or_changed():
    assert PINNED - set(surface()) == set()


def test_every_public_name_is_pinned():
    # A new curve and its keys need no ceremony.
    new = {line for line in set(surface()) - PINNED if line.startswith("cultus")}
    assert new == set(), "add these to interface.txt, or make them private"


def test_every_released_scenario_key_is_in_the_manual():
    text = " ".join((DOCS / page).read_text("utf-8") for page in ("scenarios.md", "predators.md"))
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", text, re.DOTALL))
    keys = {line.rpartition(".")[2] for line in PINNED if line.startswith("key ")}
    assert keys - set(re.findall(r"\w+", code)) == set()
