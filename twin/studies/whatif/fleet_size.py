"""`twin.size_fleet`: the fewest vehicles that meet a service level.

A solver that minimises cost leaves a spare vehicle in the yard, so more vehicles alone would never
raise the service. Each size is therefore also tried with the loads spread over the whole fleet.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.errors import InputError, suggestion
from scenarios.scenario import Scenario
from solvers.protocol import Progress, silent
from twin.results.verdict import amount
from twin.results.whatif.figures import MEASURES, Json
from twin.results.whatif.study import Study
from twin.results.whatif.tables import spread_out
from twin.results.whatif.values import name_of
from twin.studies.arguments import Changes, ScenarioLike, as_scenario, effort_of
from twin.studies.strategies import StrategyLike
from twin.studies.whatif.cases import Case, RunSettings, StrategyChoice
from twin.studies.whatif.runner import StudyRunner

_SLACKS = (1.02, 1.08, 1.2)  # Over the fill at which the orders would only just fit.


def size_fleet(
    scenario: ScenarioLike,
    service: float = 0.98,
    strategies: Sequence[StrategyLike] | None = None,
    *,
    measure: str = "first_time",
    vehicle: str | None = None,
    set: Changes = None,
    options: Mapping[str, Any] | None = None,
    days: int | None = None,
    seed: int = 0,
    engine: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    out: str | Path | None = None,
    progress: Progress = silent,
) -> Study:
    """Find the fewest vehicles with which some strategy reaches a level of service.

    Args:
        scenario: A scenario, or the name of its file.
        service: The level, as a share: 0.98 for 98%.
        strategies: As for `what_if`. By default, the scenario's first, or else `stochastic`.
        measure: "first_time" or "delivered" for the share of the amount ordered that is delivered
            at the first visit or on the day; "clean_days" for the share of days without trouble.
        vehicle: The name of the type to count, if the fleet has several.
        set, options, days, seed, engine, time_limit, iterations: As for `what_if`.
        workers, cluster, out, progress: As for `what_if`.
    """
    world = as_scenario(scenario, set)
    if not 0 < service <= 1:
        raise InputError(f"service cannot be {service!r}. Give a share such as 0.98 for 98%.")
    if (measure := measure.replace("-", "_")) not in MEASURES:
        raise InputError(f"There is no measure '{measure}'. {suggestion(measure, MEASURES)}")
    fleet = _Fleet.of(world, vehicle)
    effort = effort_of(time_limit, iterations, seed, workers)
    choice = StrategyChoice(strategies, options, replan=True, single=True)
    settings = RunSettings(effort, days, engine, cluster, out, progress)
    with StudyRunner("fleet", world, [fleet.key, "planning.max_fill"], choice, settings) as runner:
        rows: dict[int, Json] = {}

        def meets(count: int) -> bool:
            rows[count] = _best(count, runner.run(fleet.cases(count)), measure, service)
            return rows[count]["meets"]

        found = _least(meets, fleet.fewest, max(fleet.fewest, len(world.customers)))
        best = {} if found is None else rows[found]
        changes = {case["name"]: case["changes"] for case in runner.cases}
        finding = {
            "vehicles": found,
            "service": service,
            "measure": measure,
            "sure": (best.get("service_low") or 0) >= service,
            "case": best.get("case"),
            "strategy": best.get("strategy"),
            "changes": changes.get(best.get("case")),
            "rows": [rows[count] for count in sorted(rows)],
        }
        return runner.concluded(_verdict(finding, best), finding)


class _Fleet(NamedTuple):
    """What bounds the count of one type."""

    key: str
    capacity: float
    others: float  # The capacity of the other types together; inf if one is unlimited.
    load: float
    least_fill: float  # At which the largest order still fits.
    usual_fill: float

    @classmethod
    def of(cls, scenario: Scenario, vehicle: str | None) -> "_Fleet":
        names, tables = [each.name for each in scenario.fleet], scenario.settings.fleet
        if len(names) != len(tables):
            raise InputError(
                f"{scenario.origin}: a type of vehicle stands at several depots. Give each depot "
                "its own [[fleet]], and name the one to size with --vehicle."
            )
        if vehicle not in names and (vehicle is not None or len(names) > 1):
            said = f"there is no vehicle '{vehicle}'" if vehicle else "name a type with --vehicle"
            raise InputError(f"{scenario.origin}: {said}. {suggestion(vehicle or '', names)}")
        kind = names.index(vehicle) if vehicle else 0
        others = [each for each in scenario.fleet if each.name != names[kind]]
        largest = max(scenario.demand.max(), scenario.pickup.max())
        return cls(
            key="fleet.count" if not others else f"fleet.{tables[kind].name or kind}.count",
            capacity=scenario.fleet[kind].capacity,
            others=sum(
                math.inf if each.count is None else each.count * each.capacity for each in others
            ),
            load=float(max(scenario.demand.sum(), scenario.pickup.sum())),
            least_fill=float(largest) / max(each.capacity for each in scenario.fleet),
            usual_fill=scenario.settings.planning.max_fill,
        )

    @property
    def fewest(self) -> int:
        lacking = max(0.0, self.load / self.usual_fill - self.others)
        return max(math.ceil(lacking / self.capacity - 1e-9), 0 if self.others else 1)

    def cases(self, count: int) -> list[Case]:
        even = self.load / (self.others + count * self.capacity)
        fills = {math.ceil(1000 * max(even * slack, self.least_fill)) / 1000 for slack in _SLACKS}
        spread = sorted(fill for fill in fills if even and fill < self.usual_fill)
        changes: list[Json] = [{self.key: count}]
        changes += [{self.key: count, "planning.max_fill": fill} for fill in spread]
        return [Case(name_of(each), each) for each in changes]


def _least(meets: Callable[[int], bool], fewest: int, most: int) -> int | None:
    """Ever longer strides up, then halving. The count below the answer is always tried."""
    failing, count = fewest - 1, fewest
    while not meets(count):
        if count == most:
            return None
        failing, count = count, min(most, count + max(1, count - fewest))
    while count - failing > 1:
        middle = (failing + count) // 2
        failing, count = (failing, middle) if meets(middle) else (middle, count)
    return count


def _best(count: int, cases: list[Json], measure: str, level: float) -> Json:
    """The cheapest plan that meets the level, or else the one that comes nearest."""
    rows = [
        {"vehicles": count, "case": case["name"], "strategy": entry["name"], "status": "ok"}
        | {"routes": entry["routes"]}
        | spread_out("service", entry["service"][measure])
        | {"cost": entry["metrics"]["cost"]["mean"]}
        | {"meets": entry["service"][measure]["mean"] >= level - 1e-12}
        for case in cases
        for entry in case["replan"]
        if entry["status"] == "ok"
    ]
    if not rows:
        return (
            {"vehicles": count, "case": cases[0]["name"], "strategy": None}
            | {"status": cases[0]["status"], "routes": None}
            | spread_out("service", None)
            | {"cost": None, "meets": False}
        )
    return min(rows, key=lambda row: (-1 if row["meets"] else 1 - row["service"], row["cost"]))


def _verdict(finding: Json, best: Json) -> str:
    aim = f"{100 * finding['service']:g}% {MEASURES[finding['measure']]}"
    if not best:
        reached = [row["service"] for row in finding["rows"] if row["service"] is not None]
        nearest = f"The best was {max(reached):.2%}." if reached else "None has a plan."
        return f"No fleet size tried reaches {aim}. {nearest}"
    doubt = " The interval reaches below the level; more days may tell." * (not finding["sure"])
    if best["vehicles"] == finding["rows"][0]["vehicles"] > 1:
        doubt = " Fewer cannot carry a nominal day's orders." + doubt
    return (
        f"The fewest vehicles found for {aim}: {best['vehicles']}, with {best['service']:.2%} "
        f"at {amount(best['cost'])} a day ({best['strategy']}, {best['case']}).{doubt}"
    )
