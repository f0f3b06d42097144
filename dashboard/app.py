"""The script that Streamlit runs on every change: the frame around the pages."""

from pathlib import Path

import streamlit as st

from dashboard import display, workspace
from dashboard.jobs import explained
from twin.surface import stylesheet

_ASSETS = Path(__file__).parent / "assets"
_PAGES = {
    "scenario": ("Scenario", "tune"),
    "compare": ("Compare", "balance"),
    "routes": ("Routes", "route"),
    "day": ("A day", "local_shipping"),
    "whatif": ("What if", "alt_route"),
    "formulas": ("Formulas", "function"),
}


def main() -> None:
    st.set_page_config("dispatch-twin", str(_ASSETS / "icon.svg"), layout="wide")
    st.logo(str(_ASSETS / "logo.svg"), size="large")
    own = (_ASSETS / "app.css").read_text(encoding="utf-8")
    st.html(f"<style>{stylesheet('panels.css')}{own}</style>")
    pages = [
        st.Page(
            f"views/{name}.py", title=title, icon=f":material/{icon}:", default=name == "compare"
        )
        for name, (title, icon) in _PAGES.items()
        if (_ASSETS.parent / "views" / f"{name}.py").is_file()
    ]
    page = st.navigation(pages, position="top")
    workspace.current().collect()
    try:
        page.run()
    except Exception as error:
        display.message(explained(error), "error")


if __name__ == "__main__":
    main()
