"""Lines of text under labels."""

from collections.abc import Iterable

from rich.table import Table
from rich.text import Text

from twin.cli.terminal import console

_LABEL_WIDTH = 15


def print_listing(lines: Iterable[tuple[str, str]], style: str = "") -> None:
    """A blank line, then each label with its text folded beside it; nothing if there is none."""
    out, rows = console(), list(lines)
    if not rows:
        return
    out.print()
    if not out.is_terminal:
        out.print("\n".join(label.ljust(_LABEL_WIDTH) + text for label, text in rows))
        return
    grid = Table.grid()
    grid.add_column(width=_LABEL_WIDTH, style=style or "dim")
    grid.add_column(overflow="fold", style=style)
    for row in rows:
        grid.add_row(*map(Text, row))
    out.print(grid)
