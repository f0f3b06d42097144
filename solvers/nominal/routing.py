"""The cheapest nominal plan: reserve time, solve, verify on the timetable, and solve again."""

from contextlib import suppress
from itertools import count

from scenarios.scenario import Scenario
from scenarios.tours import Tour, planned_cost, violations
from solvers.nominal.integer_model import IntegerModel
from solvers.nominal.reserves import Held, day_with, needs_caution
from solvers.nominal.search import Search
from solvers.protocol import Clock, Effort, Solution, not_found

# After each round, caution moves this far: up if most plans broke the timetable, or else down.
_STEPS = (0.5, 0.25, 0.125, 0.125, 0.0625, 0.0625)


def cheapest_plan(
    scenario: Scenario, held: Held, effort: Effort, start: list[Tour] | None = None
) -> Solution:
    """It keeps every limit of the scenario, whether PyVRP knows of that limit or not."""
    steps, caution = (_STEPS, 0.5) if needs_caution(scenario, held) else ((0.0,), 0.0)
    clock, iterations = Clock(effort), count()
    best: list[Tour] | None = None
    interrupted = True
    with suppress(KeyboardInterrupt):
        for number, step in enumerate(steps, start=1):
            model = IntegerModel(scenario, day_with(scenario, held, caution))
            search = Search(model, lambda tour: not violations(scenario, [tour]), effort.seed)
            until = number / len(steps)
            try:
                search.run(best or start, lambda: clock.spent(next(iterations)) >= until)  # noqa: B023
            finally:
                found = [tours for tours in (best, search.best) if tours is not None]
                best = min(found, key=lambda tours: planned_cost(scenario, tours), default=None)
            too_bold = search.rejected > search.feasible / 2
            caution = min(1.0, caution + step) if too_bold else max(0.0, caution - step)
        interrupted = False
    if best is None:
        raise KeyboardInterrupt if interrupted else not_found(scenario)
    return Solution(best, {"interrupted": True} if interrupted else {})


def leaves(scenario: Scenario, held: Held, tours: list[Tour]) -> bool:
    """Whether the tours already leave free what is to be held back."""
    caution = 0.5 if needs_caution(scenario, held) else 0.0
    solution = IntegerModel(scenario, day_with(scenario, held, caution)).solution(tours)
    return solution is not None and solution.is_feasible()
