"""What to know in reading some of a study's cases."""

import re
from collections.abc import Sequence

from solvers.registry import PLANNED_WITHOUT
from twin.results.whatif.figures import Json, entries_of

_MOST_CASE_NOTES = 5
# The tables mark plans beyond the limits, and what solvers leave out is said for all at once.
_SAID_ELSEWHERE = re.compile(
    rf"Route .+ is planned to|The plan takes \d|The starting plan breaks|{PLANNED_WITHOUT}"
)


def case_notes(cases: Sequence[Json], known: Sequence[str]) -> list[str]:
    """The first few notes that hold for only some cases, such as a backlog that runs away."""
    where: dict[str, list[str]] = {}
    for case in cases:
        of_plans = [note for _, entry in entries_of(case) for note in entry.get("notes", ())]
        unnamed = [note for note in case["notes"] if not note.endswith(tuple(of_plans))]
        for note in dict.fromkeys([*unnamed, *of_plans]):
            if not _SAID_ELSEWHERE.search(note) and not any(x.endswith(note) for x in known):
                where.setdefault(note, []).append(case["name"])
    notes = [
        f"{names[0]}{f' and {len(names) - 1:,} more' * (len(names) > 1)}: {note}"
        for note, names in where.items()
    ]
    if (more := len(notes) - _MOST_CASE_NOTES) > 0:
        notes[_MOST_CASE_NOTES:] = [
            f"Further notes on single cases, in --json and --out: {more:,}."
        ]
    return notes
