"""What a paper's model lacks: a refusal where its plan would be wrong, and otherwise a note."""

from collections.abc import Callable

from scenarios.errors import UnsupportedError
from scenarios.nominal import TOLERANCE
from scenarios.plan import Plan
from scenarios.scenario import Scenario

# What a scenario may have, and how to tell.
_FEATURES: dict[str, Callable[[Scenario], bool]] = {
    "several depots": lambda scenario: scenario.depot_count > 1,
    "several vehicle types": lambda scenario: len(scenario.fleet) > 1,
    "time windows": lambda scenario: scenario.has_windows,
    "pickups": lambda scenario: scenario.has_pickups,
    "shifts": lambda scenario: scenario.has_shifts,
    "cancellations": lambda scenario: bool(scenario.cancel_probability.any()),
    "correlated demand": lambda scenario: (
        scenario.has_random_amounts and scenario.settings.demand.correlation > 0
    ),
    "demand from a history": lambda scenario: scenario.history is not None,
}
_NO_PAPER_HAS = ("several depots", "several vehicle types", "time windows")


def refuse(scenario: Scenario, solver: str, *features: str) -> None:
    """Raise UnsupportedError if the scenario has one of `features`, or what no paper models."""
    if found := [name for name in _NO_PAPER_HAS + features if _FEATURES[name](scenario)]:
        raise UnsupportedError(
            f"{scenario.origin}: the model of {solver} has no place for {' or '.join(found)}. "
            "Take that out of the scenario, or use the solver stochastic."
        )


def require_one_tour(scenario: Scenario, solver: str) -> None:
    """For the methods that send one vehicle round everybody, with independent demands."""
    uncertain = ("cancellations", "correlated demand", "demand from a history")
    refuse(scenario, solver, "pickups", "shifts", *uncertain)
    room = scenario.fleet[0].capacity * scenario.settings.planning.max_fill
    if (total := scenario.demand.sum()) > room * (1 + TOLERANCE):
        raise UnsupportedError(
            f"{scenario.origin}: {solver} plans one tour that refills at the depot, and its "
            f"{total:g} units are above the {room:g} that a route may be planned to carry. "
            "Allow it with --set planning.max_fill=inf."
        )


def objective_notes(scenario: Scenario, solver: str, recourse: str) -> list[str]:
    """Where the scenario judges a tour otherwise than by its mean cost under `recourse`."""
    settings, notes = scenario.settings, []
    if settings.policy.recourse != recourse:
        notes.append(
            f"{solver} plans for {recourse} recourse, and the scenario's is "
            f"{settings.policy.recourse}. To match, --set policy.recourse={recourse}."
        )
    if settings.planning.risk != "mean":
        notes.append(f"{solver} minimises the mean cost, not the {settings.planning.risk}.")
    return notes


def nominal_notes(scenario: Scenario, solver: str) -> list[str]:
    return [f"{solver} plans on nominal amounts and times."] if scenario.is_uncertain else []


def start_notes(start: Plan | None, solver: str) -> list[str]:
    return [] if start is None else [f"{solver} makes its own start, so the plan given is unused."]
