"""Makes the tutorial's pictures of reports. It needs Playwright and Chromium."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import cultus

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"
ASSESSMENT = {
    "assessment": "#answer",
    "assessment-history": "#history figure",
    "assessment-rates": "#rates .figures",
}
PLAN = {"plan": "#answer", "plan-needed": "#heat-maps"}

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    plan = cultus.plan(
        EXAMPLES / "cultus/counts.csv", interventions=EXAMPLES / "cultus/interventions.toml",
        survival_target=2500, target=7000, mean="arithmetic", years=20,
    )  # fmt: skip
    page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
    for found, parts in ((cultus.assess(EXAMPLES / "broods.csv"), ASSESSMENT), (plan, PLAN)):
        page.goto(found.report(f"{folder}/report.html").as_uri())
        for name, part in parts.items():
            page.locator(part).first.screenshot(path=HERE / f"{name}.png")
