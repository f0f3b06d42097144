"""What the cases of a study come to, and what to know in reading them, in words."""

import re
from collections.abc import Iterator, Sequence

from solvers.registry import PLANNED_WITHOUT
from twin.results.verdict import amount
from twin.results.whatif.figures import Json, entries_of
from twin.results.whatif.tables import replanning_table, results_table

_ROUNDING = 1e-9
_MOST_CASE_NOTES = 5
# The tables mark plans beyond the limits, and what solvers leave out is said for all at once.
_SAID_ELSEWHERE = re.compile(rf"Route \d+ is planned to|The plan takes \d|{PLANNED_WITHOUT}")


def verdict_on(cases: list[Json]) -> str:
    return " ".join([*_keeping(cases), *_replanning(cases), *_troubles(cases)])


def _keeping(cases: list[Json]) -> Iterator[str]:
    """The cheapest and the dearest case, for the first strategy that has figures."""
    table = results_table(cases, {})
    kept = table[table["mode"] == "keep"].dropna(subset="change")
    if kept.empty:
        return
    own = kept[kept["strategy"] == kept["strategy"].iloc[0]]
    whose = f" ({own['strategy'].iloc[0]})" if table["strategy"].nunique() > 1 else ""
    ends = [own.loc[at] for at in (own["change"].idxmin(), own["change"].idxmax())]
    low, high = (_change(each["change"], each["cost"]) for each in ends)
    if low == high:
        subject = f"with {ends[0]['case']}" if len(own) == 1 else "in each case"
        yield f"On today's routes{whose}, a day {subject} costs {low} the base."
    else:
        yield (
            f"On today's routes{whose}, a day costs from {low} the base, with {ends[0]['case']}, "
            f"to {high} it, with {ends[1]['case']}."
        )


def _change(change: float, cost: float) -> str:
    if abs(change) <= _ROUNDING * cost:
        return "the same as"
    share = f" ({abs(change) / (cost - change):.1%})" if cost > change else ""
    return f"{amount(abs(change))}{share} {'more' if change > 0 else 'less'} than"


def _replanning(cases: list[Json]) -> Iterator[str]:
    gains = replanning_table(cases, {}).dropna(subset="value")
    if len(sure := gains[gains["value_low"] > _ROUNDING * gains["keep"]]):
        best = sure.loc[sure["value"].idxmax()]
        share = f"in {sure['case'].nunique()} of {len(cases)} cases, and most " * (len(cases) > 1)
        yield (
            f"Re-planning pays {share}with {best['case']}: it saves {best['strategy']} "
            f"{amount(best['value'])} a day ({best['value'] / best['keep']:.1%})."
        )
    elif len(gains):
        clear = "clear " * bool((gains["value"] > _ROUNDING * gains["keep"]).any())
        yield f"Re-planning shows no {clear}saving over keeping the plan."
    within_limits = {
        kept["within_limits"]
        for case in cases
        for kept, anew in zip(case["keep"], case["replan"], strict=False)
        if _keeping_pays(kept, anew)
    }
    if True in within_limits:
        yield "Some re-plans cost more than keeping: their solver does not weigh all that happens."
    elif within_limits:
        yield "Some kept routes cost less than a re-plan, but only by breaking the limits."


def _keeping_pays(kept: Json, anew: Json) -> bool:
    if (value := anew.get("replanning_value")) is None:
        return False
    saving = value["high" if kept["within_limits"] else "mean"]
    return saving is not None and saving < -_ROUNDING * kept["metrics"]["cost"]["mean"]


def _troubles(cases: list[Json]) -> Iterator[str]:
    for status, words in (("infeasible", "No plan within the limits"), ("failed", "Failed")):
        if names := [case["name"] for case in cases if case["status"] == status]:
            more = f" and {len(names) - 3} more" if len(names) > 3 else ""
            yield f"{words}: {'; '.join(names[:3])}{more}."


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
