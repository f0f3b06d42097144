"""What a vehicle carries on a nominal day, and where it must go back for more.

In `stops`, the vehicle's depot stands for a planned reload. A trip is the stops between two loads.
"""

import numpy as np

from scenarios.compiled import Flags, Floats, Ints, kernel, lean, portable, portable_kernel
from scenarios.layout import DELIVERED, PICKED_UP, TOLERANCE, Layout

REFILL = -1  # In a path: a visit to the depot that was not planned.
MOST_TRIPS_AN_ORDER = 1000


@portable
def trip_end(layout: Layout, stops: Ints, first: int) -> int:
    """The place of the next planned reload from `first` on, or the number of stops."""
    while first < len(stops) and stops[first] >= layout.basics.first_customer:
        first += 1
    return first


@portable
def shared_load(capacity: float, demand: float, pickup: float, room: float) -> float:
    """What to load for these totals, of which the pickups need `room` beyond what is unloaded.

    That is a full load, unless there are pickups. Then it takes the demands and keeps the room,
    and the spare capacity is shared in proportion to demands and pickups.
    """
    spare = capacity - demand - room
    if pickup == 0:
        return capacity
    if spare >= 0:
        return demand + spare * demand / (demand + pickup)
    return capacity * demand / (demand + room)


@portable
def loading_plan(
    layout: Layout, stops: Ints, vehicle: int, loads: Floats | None, measure: int = 0
) -> float:
    """What the vehicle leaves with, if everybody orders.

    `loads[k]` gets what it loads when `stops[k]` is next, for the rest of that trip.
    """
    demand = pickup = room = 0.0
    load = capacity = layout.capacities[vehicle, measure]
    for place in range(len(stops), -1, -1):
        if place < len(stops) and stops[place] >= layout.basics.first_customer:
            delivered = layout.amounts[DELIVERED, measure, stops[place]]
            picked_up = layout.amounts[PICKED_UP, measure, stops[place]]
            demand, pickup = demand + delivered, pickup + picked_up
            room = max(0.0, room + picked_up - delivered)
        else:
            demand = pickup = room = 0.0
        load = shared_load(capacity, demand, pickup, room)
        if loads is not None:
            loads[place] = load
    return load


@lean
def peak_load(layout: Layout, stops: Ints, measure: int = 0) -> float:
    """The most on board on any leg, if each trip loads only what the limits count."""
    peak = demand = gain = peak_gain = 0.0
    for site in stops:
        if site < layout.basics.first_customer:
            demand = gain = peak_gain = 0.0
        demand += layout.counted[DELIVERED, measure, site]
        gain += layout.counted[PICKED_UP, measure, site] - layout.counted[DELIVERED, measure, site]
        peak_gain = max(peak_gain, gain)
        peak = max(peak, demand + peak_gain)
    return peak


@lean
def fill_of(layout: Layout, stops: Ints, vehicle: int) -> tuple[float, int]:
    """The peak load as a share of capacity, in the measure that binds most; and that measure."""
    fill, binding = 0.0, 0
    for measure in range(layout.capacities.shape[1]):
        share = peak_load(layout, stops, measure) / layout.capacities[vehicle, measure]
        if share > fill:
            fill, binding = share, measure
    return fill, binding


@portable_kernel
def nominal_path(layout: Layout, stops: Ints, vehicle: int) -> tuple[Ints, Floats]:
    """The stops with each REFILL that is certain, and what happens at each visit.

    The figures are (visits, 4): the minutes of work, what is delivered and what is picked up, and
    what is on board on leaving. A customer whose order takes a refill is visited again after it.
    """
    trips = 1.0 + 4 * len(stops)
    for site in stops if fill_of(layout, stops, vehicle)[0] > 1 else stops[:0]:
        trips += min(MOST_TRIPS_AN_ORDER, 2 * fill_of(layout, np.full(1, site), vehicle)[0])
    rows = np.zeros((3 * len(stops) + 4 * int(trips), 5))  # Room for the most visits possible.
    on_board = np.zeros((2, layout.capacities.shape[1]))
    first = count = 0
    while first < len(stops):
        trip = stops[first : trip_end(layout, stops, first)]
        fits = fill_of(layout, trip, vehicle)[0] <= 1 + TOLERANCE
        refills = np.zeros(len(trip), dtype=np.bool_)
        if layout.basics.refills_ahead and not fits:
            refills = _cheapest_refills(layout, trip, vehicle, on_board, rows[count:])
        rows[count, 2:] = 0.0
        for place in range(len(trip)):
            if place == 0 or refills[place]:
                minutes = _reload(layout, trip[place:], vehicle, on_board)
                if count:
                    site = REFILL if place else stops[first - 1]
                    count = _note(rows, count, site, minutes, on_board)
            count = _serve(layout, trip[place:], vehicle, not fits, on_board, rows, count)
        first += len(trip) + 1
    return rows[:count, 0].astype(np.int64), rows[:count, 1:].copy()


@kernel
def _cheapest_refills(
    layout: Layout, trip: Ints, vehicle: int, on_board: Floats, rows: Floats
) -> Flags:
    """Before which stops a driver who refills ahead of time does so, for the shortest way."""
    size, depot, distance = len(trip), layout.vehicles.depot[vehicle], layout.distance
    refills = np.zeros(size + 1, dtype=np.bool_)
    added, following = np.zeros(size + 1), np.full(size + 1, size)
    trial = on_board.copy()
    for first in range(size - 1, -1, -1):
        _reload(layout, trip[first:], vehicle, trial)
        added[first], forced = np.inf, 0.0
        for place in range(first, size):
            site, detour = trip[place], 0.0
            trips = _serve(layout, trip[place:], vehicle, True, trial, rows, 0) // 2
            forced += trips * (distance[site, depot] + distance[depot, site])
            if place + 1 < size:
                after = trip[place + 1]
                detour = distance[site, depot] + distance[depot, after] - distance[site, after]
            if forced + detour + added[place + 1] <= added[first] + TOLERANCE:
                added[first], following[first] = forced + detour + added[place + 1], place + 1
    place = 0
    while place < size:
        place = following[place]
        refills[place] = True
    return refills


@portable
def _reload(layout: Layout, rest: Ints, vehicle: int, on_board: Floats) -> float:
    """Load for the `rest` of a trip. Returns the minutes that takes."""
    moved = on_board[PICKED_UP, 0]
    for measure in range(on_board.shape[1]):
        load = layout.capacities[vehicle, measure]
        if layout.basics.pickups:
            load = loading_plan(layout, rest, vehicle, None, measure)
        moved += abs(load - on_board[DELIVERED, 0]) if measure == 0 else 0.0
        on_board[DELIVERED, measure], on_board[PICKED_UP, measure] = load, 0.0
    return layout.pace.loading + layout.pace.loading_per_unit * moved


@portable
def _serve(
    layout: Layout,
    rest: Ints,
    vehicle: int,
    runs_out: bool,
    on_board: Floats,
    rows: Floats,
    count: int,
) -> int:
    """Serve `rest[0]`, with a row for each visit and refill. Returns the new number of rows."""
    site, capacities, minutes = rest[0], layout.capacities[vehicle], 0.0
    base = layout.service[site] * layout.weight[site]
    both = _units(layout.counted[DELIVERED, :, site]) + _units(layout.counted[PICKED_UP, :, site])
    rows[count, 2] = rows[count, 3] = 0.0
    for way in (DELIVERED, PICKED_UP):
        amounts, due = layout.counted[way, :, site], 1.0
        part = _units(amounts) / both if both else 1 - way
        handling = (layout.nominal_service[site] - base) * part
        for turn in range(MOST_TRIPS_AN_ORDER):
            share, whole = due, layout.basics.refills_whole
            for measure in range(len(amounts)):
                possible = on_board[DELIVERED, measure]
                if way == PICKED_UP:
                    possible = capacities[measure] - possible - on_board[PICKED_UP, measure]
                slack = TOLERANCE * capacities[measure]
                if runs_out and due * amounts[measure] > possible + slack:
                    share = min(share, max(0.0, possible) / amounts[measure])
                whole &= amounts[measure] <= capacities[measure] + slack
            share = 0.0 if whole and share < due else share
            for measure in range(len(amounts)):
                on_board[way, measure] += share * amounts[measure] * (1 if way == PICKED_UP else -1)
            rows[count, 2 + way] += share * amounts[0]
            due, minutes = due - share, minutes + share * handling
            if due <= 0 or not layout.basics.refills or turn + 1 == MOST_TRIPS_AN_ORDER:
                break
            count, minutes = _note(rows, count, site, minutes, on_board), 0.0
            loading = _reload(layout, rest[way:], vehicle, on_board)
            for measure in range(len(amounts)):
                needed = min(due * amounts[measure], capacities[measure])
                usual = on_board[DELIVERED, measure]
                fitting = min(usual, capacities[measure] - needed)
                on_board[DELIVERED, measure] = fitting if way == PICKED_UP else max(usual, needed)
            count = _note(rows, count, REFILL, loading, on_board)
    return _note(rows, count, site, minutes + base, on_board)


@portable
def _units(amounts: Floats) -> float:
    """An order is handled in the first measure that it has."""
    for amount in amounts:
        if amount > 0:
            return amount
    return 0.0


@portable
def _note(rows: Floats, count: int, site: int, minutes: float, on_board: Floats) -> int:
    rows[count, 0], rows[count, 1] = site, minutes
    rows[count, 4] = max(0.0, on_board[DELIVERED, 0]) + on_board[PICKED_UP, 0]
    rows[count + 1, 2] = rows[count + 1, 3] = 0.0
    return count + 1
