"""The slow parts of the page A day. For a large town they are made before anybody asks."""

from collections.abc import Sequence

from dashboard.jobs import Job
from dashboard.workspace import Result
from twin.surface import (
    DrivenDay,
    Panel,
    colours_of,
    editable_plans,
    motion,
    notable_days,
    replay_day,
    timeline,
    trial,
)

TIMELINE_ROWS = 25
_LARGE = 300  # Customers.


def notable(result: Result, name: str) -> dict[str, int]:
    return result.remembered(("notable", name), lambda: notable_days(result.value[name]))


def driven(result: Result, name: str, number: int) -> DrivenDay:
    return result.remembered(("day", name, number), lambda: replay_day(result.value[name], number))


def colour_of(result: Result, day: DrivenDay) -> str:
    return colours_of(run.name for run in result.value.runs)[day.run.name]


def map_of(result: Result, day: DrivenDay) -> Panel:
    return result.remembered((day, "map"), lambda: motion.moving_map(day, colour_of(result, day)))


def timeline_of(result: Result, day: DrivenDay, routes: Sequence[int]) -> Panel:
    colour, key = colour_of(result, day), (day, "timeline", *routes)
    return result.remembered(key, lambda: timeline.timeline(day, colour, routes))


def prepare(result: Result) -> Job | None:
    """Drive the day that the page opens on, and load what prices an edit on the Routes page."""
    comparison = result.value

    def work(_: object) -> None:
        name = comparison.recommended
        if plan := editable_plans(comparison.scenario, comparison).get(name):
            trial(comparison.scenario, plan)
        day = driven(result, name, notable(result, name)["worst"])
        map_of(result, day)
        timeline_of(result, day, day.eventful_routes(TIMELINE_ROWS))

    if len(comparison.scenario.customers) < _LARGE:
        return None
    return result.remembered("prepared", lambda: Job(work, None))
