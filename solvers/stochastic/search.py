"""One search: its arrays, and a round of annealing from a given plan."""

import math
import threading
import time
from typing import NamedTuple

import numpy as np

from scenarios.chance.generator import keys_for
from scenarios.tours import Tour
from solvers.partition import Column
from solvers.stochastic.acceptance import KEPT, TRIED, price_slot
from solvers.stochastic.annealing import Cooling, anneal, note_best
from solvers.stochastic.arrays import empty_memory, empty_routing, longest_route, most_routes
from solvers.stochastic.objective import weigh_days
from solvers.stochastic.pricer import Pricer
from solvers.stochastic.problem import as_searched
from solvers.stochastic.recreate import recreate
from solvers.stochastic.route_price import Pricing
from solvers.stochastic.routes import refresh_alone
from solvers.stochastic.state import MEAN, Problem, Routing

_SECONDS_A_CALL = 0.02


class Round(NamedTuple):
    """It ends after `steps` or at `deadline`, and cools so as to be cold by the earlier of them."""

    steps: int
    deadline: float  # On `time.perf_counter`; may be inf.
    hottest: float  # In typical legs.
    coldest: float


class Search:
    def __init__(self, problem: Problem, pricer: Pricer, seed: int, number: int) -> None:
        self.problem = problem
        self._take(pricer)
        self.routing = self._empty_routing()
        self.memory = empty_memory(problem, self.routing, pricer.days)
        self.steps = 0
        self._chunk = 1
        self._control = self.routing.control[0]
        self._control["key"] = keys_for(seed, "search", [str(number)])[0]
        self._control["caution"], self._control["best"] = 1.0, math.inf
        typical = 5 * problem.traits.typical_cost + problem.kinds["fixed_cost"].max()
        self._control["load_penalty"] = typical / problem.traits.typical_load
        self._control["time_penalty"] = typical / problem.traits.typical_time

    @property
    def objective(self) -> float:
        """Of the best plan within the limits since `load`; inf if there is none."""
        return float(self._control["best"])

    def compile(self) -> None:
        """Call each of its kernels on no routes. That leaves out those that price them."""
        pricing, totals = self.pricer.unlinked, self.memory.totals
        self.place([])
        self._refresh(0)
        self._complete()
        price_slot(self.problem, pricing, self.routing, self.memory, 0)
        weigh_days(self.problem.traits, totals[KEPT], totals[2], pricing.training.weights)
        note_best(self.routing, self.memory)
        self._anneal(pricing, Cooling(0.0, 0.0), 0)

    def load(self, tours: list[Tour]) -> None:
        """Start from these tours. Customers for whom they have no place are inserted."""
        self.place(tours)
        first = self.problem.traits.first_customer
        missing = first + np.flatnonzero(self.routing.slot_of[first:] < 0)
        self.routing.removed[: len(missing)], self._control["removed"] = missing, len(missing)
        penalties = self._control["load_penalty"], self._control["time_penalty"]
        # So that there is a plan within the limits from the start, if the fleet allows it.
        self._control["load_penalty"], self._control["time_penalty"] = np.multiply(penalties, 1e6)
        self._complete()
        self._control["load_penalty"], self._control["time_penalty"] = penalties
        self._reprice()

    def place(self, tours: list[Tour]) -> None:
        """Put as much of the tours into the slots as the fleet and the slots hold."""
        problem, routing, control = self.problem, self.routing, self._control
        routing.routes[:], routing.in_use[:], routing.slot_of[:] = 0, 0, -1
        self.memory.best_routes[:] = 0
        control["top"] = control["touched"] = 0
        control["step"] += 1
        for stops, kind, _ in tours:
            if len(stops) and routing.in_use[kind] < problem.kinds["count"][kind]:
                slot, size = int(control["top"]), min(len(stops), routing.stops.shape[1])
                routing.stops[slot, :size] = stops[:size]
                routing.routes["size"][slot], routing.routes["kind"][slot] = size, kind
                routing.in_use[kind] += 1
                control["top"] += 1
                self._refresh(slot)

    def run(self, plan: Round, stop: threading.Event) -> None:
        started, done = time.perf_counter(), 0
        first_step, fall = int(self._control["step"]), math.log(plan.coldest / plan.hottest)
        log_hottest = math.log(plan.hottest * self._typical_leg())
        by_steps = Cooling(log_hottest - fall * first_step / plan.steps, fall / plan.steps)
        while done < plan.steps and (now := time.perf_counter()) < plan.deadline:
            if stop.is_set():
                return
            by_time = (now - started) / (plan.deadline - started)
            late = by_time > done / plan.steps
            cooling = Cooling(log_hottest + fall * by_time, 0.0) if late else by_steps
            steps = min(self._chunk, plan.steps - done)
            self._anneal(self.pricer.pricing, cooling, steps)
            done, self.steps = done + steps, self.steps + steps
            wanted = min(_SECONDS_A_CALL, (plan.deadline - started) / 50)
            self._chunk = max(1, int(steps * min(4.0, wanted / (time.perf_counter() - now))))

    def best(self) -> list[Tour] | None:
        if math.isinf(self.objective):
            return None
        sizes, kinds = self.memory.best_routes[: self._control["top"]].T
        parts = np.split(self.memory.best_stops[: sizes.sum()].copy(), np.cumsum(sizes))[:-1]
        return [Tour(part, int(kind)) for part, kind in zip(parts, kinds, strict=True) if len(part)]

    def present(self) -> list[Tour]:
        routes = self.routing.routes[: self._control["top"]]
        return [
            Tour(self.routing.stops[slot, : route["size"]].copy(), int(route["kind"]))
            for slot, route in enumerate(routes)
            if route["size"]
        ]

    def pooled(self, most: int) -> list[Column]:
        """The routes that were seen in the best plans, best first."""
        pool = self.memory.pool
        places = np.argsort(pool["objective"], kind="stable")[:most]
        places = places[np.isfinite(pool["objective"][places])]
        stops = self.memory.pool_stops[places].astype(np.int64)
        entries = pool[["size", "kind", "price"]][places].tolist()
        return [
            Column(Tour(row[:size], kind), price)
            for row, (size, kind, price) in zip(stops, entries, strict=True)
        ]

    def forget(self) -> None:
        """Drop the prices seen so far, after a change of training days."""
        self.memory.cache_keys[:] = 0
        self.memory.pool["key"], self.memory.pool["objective"] = 0, math.inf

    def price_by(self, pricer: Pricer) -> None:
        """From the next `load` on."""
        self._take(pricer)
        self.forget()

    def _take(self, pricer: Pricer) -> None:
        self.pricer = pricer
        pricer.use(layout=as_searched(pricer.unlinked.layout))

    def _empty_routing(self) -> Routing:
        problem, traits = self.problem, self.problem.traits
        shape = most_routes(problem), longest_route(problem), 2 * traits.pickups, 8 * traits.timed
        return empty_routing(problem, *shape)

    def _refresh(self, slot: int) -> None:
        refresh_alone(self.problem, self.routing, slot)

    def _complete(self) -> None:
        recreate(self.problem, self.routing)

    def _anneal(self, pricing: Pricing, cooling: Cooling, steps: int) -> None:
        anneal(self.problem, pricing, self.routing, self.memory, cooling, steps)

    def _stranded(self) -> int:
        """How many customers must be served, and have no place."""
        return 0

    def _reprice(self) -> None:
        problem, pricing = self.problem, self.pricer.pricing
        memory, control = self.memory, self._control
        top, weights = int(control["top"]), pricing.training.weights
        routes = self.routing.routes[:top]
        weights[:] = 1 / len(weights)
        for slot in range(top):
            price_slot(problem, pricing, self.routing, memory, slot)
        control["objective"] = routes["price"].sum()
        if problem.traits.risk != MEAN:
            memory.daily[KEPT] = 0.0
            memory.daily[KEPT, :top] = memory.daily[TRIED, :top]
            memory.totals[KEPT] = memory.daily[KEPT, :top].sum(axis=0)
            totals = memory.totals
            control["objective"] = weigh_days(problem.traits, totals[KEPT], totals[2], weights)
        control["overloaded"] = np.count_nonzero(routes["excess"]) + self._stranded()
        control["warped"] = np.count_nonzero(routes["warp"])
        control["best"] = math.inf
        if control["overloaded"] + control["warped"] == 0:
            note_best(self.routing, memory)

    def _typical_leg(self) -> float:
        """The geometric mean of a leg of this plan and one between near neighbours."""
        routes = self.routing.routes[: self._control["top"]]
        travel = routes["length"] @ self.problem.kinds["rate"][routes["kind"]]
        legs = routes["size"].sum() + np.count_nonzero(routes["size"])
        leg = (travel + routes["surcharge"].sum()) / max(1, legs)
        near = self.problem.traits.typical_cost
        return math.sqrt(max(leg, near) * near)
