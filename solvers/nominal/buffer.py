"""`buffer`: the deterministic solver with a share of capacity held back."""

from typing import Annotated

import numpy as np
from pydantic import Field

from scenarios.compiled import Floats
from scenarios.days import Sampler
from scenarios.errors import NoPlanError
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.settings.base import Count, Share
from scenarios.tours import tours_of
from solvers.nominal.deterministic import Deterministic, route_nominally
from solvers.pricing.risk import risk_of
from solvers.protocol import Effort, Solution, Solver, not_found, usual_seconds
from solvers.replay.blocks import Replay

Held = Annotated[Share, Field(lt=1)]


class Buffer(Solver):
    """Holds back `share`, or else the one of `shares` that does best on training days."""

    support = Deterministic.support

    share: Held | None = None
    shares: Annotated[tuple[Held, ...], Field(min_length=1)] = (0.0, 0.05, 0.1, 0.15)
    training_days: Count = 2000

    def solve(self, scenario: Scenario, effort: Effort, start: Plan | None = None) -> Solution:
        effort = effort.or_default(usual_seconds(scenario))
        shares = sorted(self.shares) if self.share is None else [self.share]
        tours = tours_of(scenario, start) if start else None
        found: dict[float, Solution] = {}
        for number, share in enumerate(shares):
            stage = effort.part(number / len(shares), 1 / len(shares))
            try:
                found[share] = route_nominally(scenario, _room(scenario, share), stage, tours)
            except NoPlanError:
                break  # Holding back more would be harder still.
            tours = found[share].tours
            if found[share].findings.get("interrupted"):
                break
        if not found:
            raise _no_plan(scenario, shares[0])
        if self.share is not None:
            return Solution(
                found[self.share].tours, found[self.share].findings | {"share": self.share}
            )
        return self._best(scenario, found, effort.seed)

    def _best(self, scenario: Scenario, found: dict[float, Solution], seed: int) -> Solution:
        replay, sampler = Replay(scenario), Sampler(scenario, seed, training=True)
        costs = {
            share: risk_of(
                replay.daily_costs(solution.tours, sampler, self.training_days),
                scenario.settings.planning,
            )
            for share, solution in found.items()
        }
        best = min(costs, key=costs.__getitem__)
        tried = [{"share": share, "training_cost": cost} for share, cost in costs.items()]
        last = found[max(found)]
        return Solution(found[best].tours, last.findings | {"share": best, "tried": tried})


def _room(scenario: Scenario, share: float) -> Floats:
    """The room less the share, but still enough for the largest order that fitted before."""
    room = scenario.planning_room
    orders = np.maximum(scenario.demand, scenario.pickup)
    largest = [orders[orders <= each].max(initial=0) for each in room]
    return np.maximum(room * (1 - share), largest)


def _no_plan(scenario: Scenario, share: float) -> NoPlanError:
    if share == 0:
        return not_found(scenario)
    return NoPlanError(
        f"{scenario.origin}: no plan was found with {share:.0%} of capacity held back. "
        "Lower the share, add a vehicle, or raise --time-limit."
    )
