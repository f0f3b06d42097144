"""What a paper's model lacks: a refusal where its plan would be wrong, and otherwise a note."""

from scenarios.errors import UnsupportedError
from scenarios.features import AIMS, CHANCE, LIVE, Support, in_words
from scenarios.layout import TOLERANCE
from scenarios.plan import Plan
from scenarios.scenario import Scenario

DELIVERIES = Support(averages=CHANCE | AIMS, approximates=LIVE)
FLEET = DELIVERIES._replace(models=frozenset({"shifts", "pickups"}))
SAMPLED = Support(CHANCE | AIMS | {"shifts"}, approximates=LIVE)
ONE_TOUR = Support(frozenset({"random_orders", "traffic"}), frozenset({"risk"}), LIVE)


def require_one_tour(scenario: Scenario, solver: str) -> None:
    """For the methods that send one vehicle round everybody, with independent demands."""
    if refused := ONE_TOUR.refused(scenario):
        raise UnsupportedError(
            f"{scenario.origin}: the one-tour model of {solver} has no place for "
            f"{in_words(refused)}. Take that out of the scenario, or use the solver stochastic."
        )
    room = scenario.planning_room[0]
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
