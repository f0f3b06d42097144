"""One search with the rich kernels."""

import numpy as np

from scenarios.tours import Tour
from solvers.stochastic.annealing import Cooling
from solvers.stochastic.arrays import empty_routing, longest_route, most_routes
from solvers.stochastic.pricer import Pricer
from solvers.stochastic.rich.annealing import anneal, extremes
from solvers.stochastic.rich.cargo import CARGO_ENTRIES
from solvers.stochastic.rich.recreate import recreate
from solvers.stochastic.rich.routes import refresh_all
from solvers.stochastic.rich.state import CARGOES, SPAN_ENTRIES, Rich
from solvers.stochastic.route_price import Pricing
from solvers.stochastic.search import Search
from solvers.stochastic.state import Problem, Routing

_MOST_LEGS = 2**22  # In all slots together, unless the customers need more.
_FIRST_EAGERNESS = 30.0  # A plan with too many customers is sooner mended than one with too few.


class RichSearch(Search):
    def __init__(
        self, problem: Problem, rich: Rich, pricer: Pricer, seed: int, number: int
    ) -> None:
        self.rich = rich._replace(steering=rich.steering.copy(), trial=rich.trial.copy())
        super().__init__(problem, pricer, seed, number)
        self._optional = np.isfinite(rich.prizes)
        prize = rich.prizes[self._optional].max(initial=0.0)
        self._control["load_penalty"] += prize / problem.traits.typical_load
        self._control["time_penalty"] += prize / problem.traits.typical_time

    def place(self, tours: list[Tour]) -> None:
        super().place(tours)
        kinds = len(self.problem.kinds)
        for kind, slot in enumerate(range(len(self.routing.routes))[-kinds:]):
            self.routing.routes["kind"][slot] = kind
            self._refresh(slot)

    def _empty_routing(self) -> Routing:
        problem, rich = self.problem, self.rich
        slots, trips = most_routes(problem), float(rich.layout.terms["trips"].max())
        needed = 2 * len(problem.sites) // max(1, slots)
        longest = min(longest_route(problem, trips), max(needed, _MOST_LEGS // max(1, slots)))
        if rich.reloads:  # With room to exchange trips in.
            longest = min(4 * longest, 2 * len(problem.sites) + 4)
        loads = CARGOES + 2 * CARGO_ENTRIES * rich.orders.shape[1]
        spans = SPAN_ENTRIES * problem.traits.timed
        return empty_routing(problem, slots + len(problem.kinds), longest, loads, spans)

    def _refresh(self, slot: int) -> None:
        refresh_all(self.problem, self.rich, self.routing, np.array([slot]))

    def _complete(self) -> None:
        """The routes given may hold customers and reloads that their vehicles cannot take."""
        routing, control, steering = self.routing, self._control, self.rich.steering
        top = control["touched"] = int(control["top"])
        routing.touched[:top], routing.marks[:top, 0] = np.arange(top), control["step"]
        steering[:] = 0
        steering["eagerness"] = 1.0 if top else _FIRST_EAGERNESS
        recreate(self.problem, self.rich, routing)
        shortest, longest = extremes(self.rich, routing) if self.rich.balance else (0.0, 0.0)
        steering["shortest"], steering["longest"] = shortest, longest
        lost = self.rich.prizes[self._optional & (routing.slot_of < 0)].sum()
        control["aside"] = lost + self.rich.balance * (longest - shortest)

    def _anneal(self, pricing: Pricing, cooling: Cooling, steps: int) -> None:
        anneal(self.problem, self.rich, pricing, self.routing, self.memory, cooling, steps)

    def _stranded(self) -> int:
        missing = ~self._optional & (self.routing.slot_of < 0)
        return int(missing[self.problem.traits.first_customer :].sum())
