"""Results for people: figures, the HTML report, the workbook and the driver sheets."""

from importlib import import_module
from pathlib import Path

EXPORTS = ("report.html", "results.xlsx", "drivers.html")
# For each class of result, the module here whose `document` lays it out. Plotly is slow to import.
_LAYOUTS = {"Comparison": "comparison", "Study": "whatif", "Validation": "validation"}


def write_exports(result: object, folder: str | Path) -> None:
    """Write the report, the workbook and the driver sheets of a result into a folder."""
    layout = import_module(f"twin.report.{_LAYOUTS[type(result).__name__]}")
    layout.document(result).write(Path(folder))
