"""How large an input may be. Each limit is checked before the memory is taken."""

from scenarios.errors import InputError

FILE_BYTES = 250_000_000
SCENARIO_BYTES = 2_000_000  # The TOML file.
PLAN_BYTES = 20_000_000  # A JSON plan.
UNPACKED_BYTES = 1_000_000_000  # A workbook is a zip archive.
ROWS = 5_000_000
CELLS = 30_000_000  # Of one table, and of sites times days in a history.
SITES = 10_500
HISTORY_DAYS = 20_000
STREET_NODES = 500_000
NESTING = 32


def at_most(limit: int, count: int, what: str, where: object, remedy: str) -> None:
    """Refuse `count` of `what` if that is above `limit`."""
    if count > limit:
        raise InputError(f"{where}: {count:,} {what} is above the limit of {limit:,}. {remedy}")


def few_enough_sites(count: int, where: object) -> None:
    at_most(SITES, count, "sites", where, "Split the area, with a scenario for each part.")
