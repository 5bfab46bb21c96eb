"""Times a slider's answer in Chromium, beside the whole `cultus assess` command.

    python benches/slider.py [FILE_OF_ONE_STOCK]

An answer is timed from the slider's move until the page has been laid out with the new numbers and
chart. The two take turns. It fails if a slider's median is over a twentieth of the command's.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from timing import best_seconds

CULTUS = [sys.executable, "-m", "cultus"]
EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "broods.csv"
MOVES = {"rate": range(5, 55, 5), "target": range(60, 160, 10), "goal": range(60, 160, 10)}
MOVE = """([name, value]) => new Promise(done => {
    const slider = document.getElementById(`${name}_slider`), started = performance.now();
    document.getElementById("outcome").addEventListener("answered", () => {
        document.querySelector(".line.projected").getBoundingClientRect();
        done((performance.now() - started) / 1000);
    }, {once: true});
    slider.value = value;
    slider.dispatchEvent(new Event("input"));
})"""


@contextmanager
def sliders_of(file: Path) -> Iterator[Page]:
    """The app's page, with the file fitted."""
    words = [*CULTUS, "app", "--no-browser"]
    with sync_playwright() as playwright, subprocess.Popen(words, stdout=subprocess.PIPE) as server:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(re.findall(r"http\S+", server.stdout.readline().decode())[0])
            page.wait_for_selector("#counts h3")
            page.set_input_files("#file", file)
            page.click("#go_on")
            page.wait_for_selector("#p_recovery")
            yield page
        finally:
            server.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=EXAMPLE)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    commands, answers = [], {name: [] for name in MOVES}
    with sliders_of(given.file) as page, tempfile.TemporaryDirectory() as folder:
        assess = [*CULTUS, "assess", given.file, "--out", Path(folder, "report.html")]
        for _ in range(given.repeats):
            commands += best_seconds(
                lambda: subprocess.run(assess, capture_output=True, check=True), repeats=1
            )
            for name, values in MOVES.items():
                answers[name] += [page.evaluate(MOVE, [name, value]) for value in values]
    whole = median(commands)
    print(f"cultus assess {given.file.name}: {whole:.2f} s")
    for name, times in answers.items():
        print(
            f"The {name} slider: {1000 * median(times):.0f} ms, 1/{whole / median(times):.0f} "
            f"of that. The slowest of {len(times)} moves took {1000 * max(times):.0f} ms."
        )
    sys.exit(max(map(median, answers.values())) > whole / 20)


if __name__ == "__main__":
    main()
