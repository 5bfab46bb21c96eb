"""Makes the tutorial's picture of a plan's heat maps. It needs Playwright and Chromium."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import cultus

HERE = Path(__file__).parent

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    plan = cultus.plan(
        HERE.parents[1] / "examples/cultus/counts.csv", rates=[0, 0.1, 0.2, 0.3, 0.4],
        hatchery_from=2000, survival_target=2500, target=7000, mean="arithmetic", years=20,
    )  # fmt: skip
    page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
    page.goto(plan.report(f"{folder}/report.html").as_uri())
    page.locator("#heat-maps").screenshot(path=HERE / "plan-needed.png")
