"""import-linter holds the Python layers. This does the like for the life-cycle model's files."""

import graphlib
import re
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "rust/engine/src/life_cycle"


def test_no_file_of_the_life_cycle_uses_one_that_uses_it():
    texts = {file.stem: file.read_text("utf-8") for file in FOLDER.glob("*.rs")}
    root = texts.pop("mod")
    # What mod.rs passes on belongs to the file that defines it.
    homes = {name: name for name in texts}
    for name, text in texts.items():
        homes |= dict.fromkeys(re.findall(r"^pub (?:struct|enum) (\w+)", text, re.M), name)
    uses = {
        name: {
            homes[word]
            for path in re.findall(r"^use super::(\w+|\{[^}]*\})", text, re.M)
            for word in re.findall(r"\w+", path)
            if f"const {word}:" not in root
        }
        for name, text in texts.items()
    }
    assert {"population", "season"} <= uses["river"]
    graphlib.TopologicalSorter(uses).prepare()
