"""Other orders for one route, the shortest first. Their true prices are for the caller to find."""

from collections.abc import Iterable, Iterator

import numpy as np

from scenarios.compiled import Floats, Ints
from scenarios.fleet import NOWHERE
from scenarios.scenario import Scenario
from scenarios.tours import Tour

Order = tuple[int, ...]  # As a tour's stops.

_LONGEST_STRING = 3
_FEWEST_TRIED, _TRIED_A_STOP = 40, 2
_FEW_STOPS = 8  # Up to here, the length of an order says too little to rule it out.


def tidied(stops: Iterable[int], scenario: Scenario) -> Order:
    """Without reloads that are first, last or twice in a row."""
    first, kept = scenario.depot_count, list[int]()
    for site in stops:
        if site >= first or (kept and kept[-1] >= first):
            kept.append(site)
    return tuple(kept[:-1] if kept and kept[-1] < first else kept)


def legs_between(scenario: Scenario, origins: Ints, destinations: Ints) -> Floats:
    """Distances, of which that to NOWHERE is nothing."""
    return np.where(destinations == NOWHERE, 0.0, scenario.distance[origins, destinations])


def ends_of(scenario: Scenario, tour: Tour) -> tuple[Ints, Ints]:
    """Where each leg begins and ends."""
    vehicle = scenario.fleet[tour.vehicle]
    path = np.concatenate([[vehicle.depot], tour.stops, [vehicle.terms.end]])
    return path[:-1], path[1:]


def detours(scenario: Scenario, tour: Tour, firsts: Ints, lasts: Ints) -> Floats:
    """(strings, legs): what each leg grows by if it goes by way of a string, that string apart."""
    before, after = ends_of(scenario, tour)
    direct = legs_between(scenario, before, after) * (len(tour.stops) > 0)
    onward = legs_between(scenario, lasts[:, None], after)
    return scenario.distance[before, firsts[:, None]] + onward - direct


def insertions(scenario: Scenario, tour: Tour, site: int) -> Iterator[Order]:
    """The tour with one more customer, and where trips allow it with a reload beside that."""
    stops, vehicle, one = tour.stops.tolist(), scenario.fleet[tour.vehicle], np.array([site])
    strings, added = [[site]], [detours(scenario, tour, one, one)[0]]
    if vehicle.terms.trips > 1:
        for string in ([vehicle.depot, site], [site, vehicle.depot]):
            ends = np.array(string)
            within = scenario.distance[string[0], string[1]]
            added.append(within + detours(scenario, tour, ends[:1], ends[1:])[0])
            strings.append(string)
    for choice in np.argsort(added, axis=None, kind="stable").tolist():
        which, place = divmod(choice, len(stops) + 1)
        yield tidied([*stops[:place], *strings[which], *stops[place:]], scenario)


def rearrangements(scenario: Scenario, tour: Tour, cost: float) -> Iterator[Order]:
    """Parts reversed or moved, and reloads added or dropped, that could cost less than `cost`."""
    stops, vehicle, size = tour.stops.tolist(), scenario.fleet[tour.vehicle], len(tour.stops)
    added, moves = _string_moves(scenario, tour)
    length = legs_between(scenario, *ends_of(scenario, tour)).sum()
    rate = vehicle.distance_cost * scenario.travel_law.mean
    # What the route costs beyond its length is all that a longer order could win back.
    at_stake = cost - vehicle.fixed_cost - rate * length
    shortens = size <= _FEW_STOPS or scenario.absence[tour.stops].any()
    chosen = np.flatnonzero(rate * added < (np.inf if shortens else at_stake))
    chosen = chosen[np.argsort(added[chosen], kind="stable")]
    most = len(chosen) if size <= _FEW_STOPS else max(_FEWEST_TRIED, _TRIED_A_STOP * size)
    for first, end, place, turned in moves[chosen[:most]].tolist():
        string, rest = stops[first:end][:: -1 if turned else 1], stops[:first] + stops[end:]
        place -= (end - first) * (place > first)
        yield tidied([*rest[:place], *string, *rest[place:]], scenario)
    for place in range(1, size) if vehicle.terms.trips > 1 else ():
        toggled = [] if stops[place] == vehicle.depot else [vehicle.depot, stops[place]]
        yield tidied([*stops[:place], *toggled, *stops[place + 1 :]], scenario)


def _string_moves(scenario: Scenario, tour: Tour) -> tuple[Floats, Ints]:
    """What each move adds to the length; and its string's first and end, its leg, and its turn."""
    stops, size, distance = tour.stops, len(tour.stops), scenario.distance
    before, after = ends_of(scenario, tour)
    legs = legs_between(scenario, before, after)
    turning = distance[stops[1:], stops[:-1]] - distance[stops[:-1], stops[1:]]
    turnings = np.append(0.0, np.cumsum(turning))
    first, last = np.triu_indices(size)
    cut = legs[first] + legs[last + 1]
    turn = turnings[last] - turnings[first]
    rejoined = distance[before[first], stops[last]]
    rejoined += legs_between(scenario, stops[first], after[last + 1])
    added = [(rejoined + turn - cut)[last > first]]
    moves = [np.column_stack([first, last + 1, first, np.ones_like(first)])[last > first]]
    short = last - first < _LONGEST_STRING
    first, last, cut, turn = first[short], last[short], cut[short], turn[short]
    closed = legs_between(scenario, before[first], after[last + 1]) - cut
    places = np.arange(size + 1)
    elsewhere = (places < first[:, None]) | (places > last[:, None] + 1)
    for turned, (head, tail) in enumerate([(first, last), (last, first)]):
        growth = (
            detours(scenario, tour, stops[head], stops[tail]) + (closed + turned * turn)[:, None]
        )
        string, place = np.nonzero(elsewhere & (last - first >= turned)[:, None])
        added.append(growth[string, place])
        moves.append(np.column_stack([first[string], last[string] + 1, place, 0 * place + turned]))
    return np.concatenate(added), np.concatenate(moves)
