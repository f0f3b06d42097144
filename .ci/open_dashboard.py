"""Open the dashboard of an installed `twin` in Chromium: open_dashboard.py PATH_TO_TWIN"""

import sys
from pathlib import Path

from benchmarks.browsing import chromium, dashboard, settle

with dashboard(Path.cwd(), twin=sys.argv[1]) as address, chromium() as browser:
    page = browser.new_page()
    page.goto(address)
    settle(page, ".dt-verdict, .dt-error")
    if page.locator(".dt-error").count():
        raise SystemExit(page.locator(".dt-error").first.inner_text())
print("The installed dashboard opens.")
