"""How long a page takes to redraw once results exist: python -m benchmarks.dashboard

The scenarios are synthetic. Times are taken in Chromium, from the click until every figure is
drawn: the first visit to a page, the median of later ones, and the median after touching a widget.
Scenario, Routes and A day are new at their first visit: the others were opened to make the results.
An edit is the reversal of a route, until its price is shown and the map is drawn.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Page

import twin
from benchmarks.browsing import LAPTOP, chromium, dashboard, go_to, press, settle

PAGES = {
    "Scenario": "The scenario",
    "Routes": "The routes",
    "A day": "A day",
    "What if": "What if",
    "Formulas": "formulas",
    "Compare": "Which plan",
}
_RERUN = """() => new Promise(done => {
    const app = document.querySelector('[data-testid=stApp]');
    new MutationObserver((_, watch) => {
        if (app.dataset.testScriptState == 'notRunning') { watch.disconnect(); done(); }
    }).observe(app, {attributeFilter: ['data-test-script-state']});
    for (const kind of ['keydown', 'keyup'])
        document.body.dispatchEvent(
            new KeyboardEvent(kind, {key: 'r', keyCode: 82, bubbles: true}));
})"""


def save_run(customers: int, days: int, folder: Path) -> None:
    random = np.random.default_rng(0)
    x, y = random.uniform(0, 100, (2, customers + 1))
    demand = [0, *random.integers(5, 16, customers)]
    sites = pd.DataFrame({"id": range(customers + 1), "x": x, "y": y, "demand": demand})
    scenario = twin.from_tables(
        sites,
        name=f"{customers:,} customers (synthetic)",
        demand={"cv": 0.25},
        cancellations={"probability": 0.03},
        fleet={"capacity": 100, "start": "07:00"},
        set={"sites.service": 8},
    )
    twin.compare(scenario, ["deterministic", "buffer"], days=days, iterations=50, out=folder)


def make_the_other_results(page: Page, days: int) -> None:
    go_to(page, "What if", PAGES["What if"])
    press(page, "Run the study")
    settle(page, ".dt-verdict")
    go_to(page, "Formulas", PAGES["Formulas"])
    page.get_by_role("spinbutton").fill(str(days))
    page.keyboard.press("Enter")
    press(page, "Check")
    settle(page, ".dt-verdict")


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def rerun(page: Page) -> None:
    """What touching a widget sets off: the key R runs the page's script again."""
    page.evaluate(_RERUN)
    settle(page)


def edit(page: Page) -> None:
    undone = page.locator(".dt-verdict", has_text="Reversed").count()
    press(page, "Undo" if undone else "Reverse")
    settle(page, f".dt-verdict:has-text('{'Choose a customer' if undone else 'Reversed'}')")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, nargs="+", default=[30, 100, 1000])
    parser.add_argument("--days", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=5)
    given = parser.parse_args()
    print(
        "| Customers | Page | First visit (s) | Later visit (s) | Redraw (s) |\n" + "|---" * 5 + "|"
    )
    for customers in given.customers:
        with tempfile.TemporaryDirectory() as name:
            save_run(customers, given.days, Path(name) / "run")
            with dashboard(Path(name), "run") as address, chromium() as browser:
                page = browser.new_page(viewport=LAPTOP)
                page.goto(address)
                settle(page)
                make_the_other_results(page, given.days)
                visits: dict[str, list[float]] = {label: [] for label in PAGES}
                redraws: dict[str, list[float]] = {label: [] for label in PAGES}
                for _ in range(given.repeats + 1):
                    for label, title in PAGES.items():
                        visits[label].append(seconds(partial(go_to, page, label, title)))
                        redraws[label].append(seconds(partial(rerun, page)))
                go_to(page, "Routes", PAGES["Routes"])
                edits = [seconds(partial(edit, page)) for _ in range(2 * given.repeats)][::2]
        print(f"| {customers:,} | An edit | {edits[0]:.2f} | {statistics.median(edits):.2f} | |")
        for label, (first, *later) in visits.items():
            medians = " | ".join(f"{statistics.median(x):.2f}" for x in (later, redraws[label]))
            print(f"| {customers:,} | {label} | {first:.2f} | {medians} |", flush=True)


if __name__ == "__main__":
    main()
