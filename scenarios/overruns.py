"""By how much a route passes each of its limits on a nominal day."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Ints, portable
from scenarios.layout import TOLERANCE, Layout
from scenarios.loads import fill_of
from scenarios.timetable import nominal_day


class Overruns(NamedTuple):
    """Each is 0 where the limit is kept."""

    load: float  # As a share of the capacity, in the measure that binds most.
    barred: float  # Customers whom the vehicle may not serve, or whose order does not fit it.
    trips: float
    stops: float
    distance: float  # As a share of `max_distance`.
    late: float  # Minutes.
    over: float


@portable
def overruns_of(layout: Layout, stops: Ints, vehicle: int) -> Overruns:
    terms, most = layout.terms[vehicle], layout.basics.max_fill
    fill = fill_of(layout, stops, vehicle)[0]
    customers = barred = distance = late = over = 0.0
    for site in stops:
        if site >= layout.basics.first_customer:
            customers, barred = customers + 1, barred + (not layout.may_serve[site, vehicle])
    if len(stops) and (layout.basics.timed or terms["max_distance"] < np.inf):
        day = nominal_day(layout, stops, vehicle)
        distance, late, over = day.length / terms["max_distance"] - 1, day.late, day.over
    return Overruns(
        fill - most if fill > most * (1 + TOLERANCE) else 0.0,
        barred,
        max(0.0, len(stops) - customers + 1 - terms["trips"]),
        max(0.0, customers - terms["max_stops"]),
        distance if distance > TOLERANCE else 0.0,
        late,
        over,
    )
