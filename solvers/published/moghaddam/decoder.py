"""M1: routes from 3n keys, and back. A priority for each customer, then two strings of vehicles."""

from scenarios.compiled import Floats, Ints, Keys, inline, lean
from solvers.published.chance import draw
from solvers.published.routes import NominalProblem, Routes, clear, insert

HIGHEST = 100.0  # Keys lie between 0 and this.


@lean
def decode(
    problem: NominalProblem, keys: Floats, order: Ints, second: float, stream: Keys, routes: Routes
) -> None:
    """`order` lists the customers, counted from 0, by falling priority.

    Vehicles are read from the second string with chance `second`, or else from the third. Each
    customer goes into the middle of that route, which so fills from both ends in turn.
    """
    customers, vehicles = len(order), len(routes.size)
    clear(routes)
    string = 1 if draw(stream) < second else 2
    for customer in order:
        route = min(int(keys[string * customers + customer] / HIGHEST * vehicles), vehicles - 1)
        insert(problem, routes, route, (routes.size[route] + 1) // 2, customer + 1)


@lean
def write_back(routes: Routes, keys: Floats, velocity: Floats) -> None:
    """Set the first two strings so that they decode to `routes`, and bring them to rest.

    Each key takes the middle of its interval, so that attractors which agree leave it there.
    """
    customers, vehicles = len(keys) // 3, len(routes.size)
    for route in range(vehicles):
        size = routes.size[route]
        for place in range(size):
            customer = routes.stops[route, place + 1] - 1
            keys[customer] = HIGHEST * (size - _rank(place, size) - 0.5) / size
            keys[customers + customer] = HIGHEST * (route + 0.5) / vehicles
            velocity[customer] = velocity[customers + customer] = 0.0


@inline
def _rank(place: int, size: int) -> int:
    """How many of a route's customers have a higher priority than the one at `place`."""
    return min(2 * place, 2 * (size - 1 - place) + 1)
