"""The expected length of a route that skips the customers who do not order."""

from scenarios.compiled import Floats, Ints, lean


@lean
def repaired_length(distance: Floats, depot: int, stops: Ints, absence: Floats) -> float:
    """`absence` is each site's own, independent chance of being skipped.

    A leg is driven when both its ends are visited and every stop between them is skipped.
    """
    length = 0.0
    for first in range(-1, len(stops)):
        origin = stops[first] if first >= 0 else depot
        chance = 1.0 - absence[origin] if first >= 0 else 1.0
        for site in stops[first + 1 :]:
            length += chance * (1.0 - absence[site]) * distance[origin, site]
            chance *= absence[site]
            if chance == 0.0:
                break
        if first >= 0:
            length += chance * distance[origin, depot]
    return length
