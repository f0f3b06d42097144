"""Results for people: figures, the HTML report, the workbook and the driver sheets."""
