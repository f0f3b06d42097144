"""What can befall a plan's routes so seldom that a run may not have shown it.

The chances and sizes are rough, and err on the high side. They only widen intervals.
"""

import hashlib
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from scenarios.chance.distributions import Discrete, Gamma, Law, Lognormal
from scenarios.compiled import Floats
from scenarios.scenario import Scenario
from scenarios.tours import Tour, timetable

_OFTEN = 30  # Days. What is seen so often shows in the days' own spread.
_SURELY = 4  # Failures. With so many seen, their exact chance no longer matters.
_NEVER = 1e-10
_STEPS = 256
_SCORES, _WEIGHTS = special.roots_hermitenorm(15)


class Hazard(NamedTuple):
    """An event's chance on a day, and what it would add to each of that day's metrics."""

    chance: float
    sizes: dict[str, float]


def hazards_of(
    scenario: Scenario, tours: Sequence[Tour], failures: Floats, days: int, real: bool
) -> dict[str, Hazard]:
    """By a name that two plans share if the event would strike them alike.

    `failures` are each site's share of the `days`. If those are `real`, orders may also be larger
    than any that the history holds.
    """
    found = {}
    for tour in (each for each in tours if len(each.stops)):
        seen = float(failures[tour.stops].sum()) * days
        kinds = {
            "overflow": _overflow(scenario, tour, seen, days, real),
            "absence": _absence(scenario, tour, days),
            "breakdown": _breakdown(scenario, tour, days),
            **dict(_delays(scenario, tour, days)),
        }
        for kind, hazard in kinds.items():
            if hazard and hazard.chance > _NEVER:
                found[f"{kind} {_name(scenario, tour, kind)}"] = hazard
    return found


def _name(scenario: Scenario, tour: Tour, kind: str) -> str:
    """A route turned round meets the same events, unless the driver refills or is timed."""
    stops, recourse = [scenario.ids[stop] for stop in tour.stops], scenario.settings.policy.recourse
    if kind == "absence":
        stops, recourse = min(stops, stops[::-1]), "none"
    elif kind == "overflow" and recourse == "none" and not np.ptp(scenario.unmet_price[tour.stops]):
        stops.sort()
    return hashlib.blake2s(repr((stops, recourse)).encode(), digest_size=6).hexdigest()


def _overflow(scenario: Scenario, tour: Tour, seen: float, days: int, real: bool) -> Hazard | None:
    """The orders pass what the vehicle holds, or one that is seldom large is so."""
    stops, vehicle = tour.stops, scenario.fleet[tour.vehicle]
    sides = [
        [each[stop] for stop in stops] for each in (scenario.demand_laws, scenario.pickup_laws)
    ]
    if real:
        sides = [[_smoothed(law) for law in laws] for laws in sides]
    elif scenario.history is not None and days > _SURELY * scenario.history.shape[1]:
        return None  # Each of the listed scenarios has come up.
    laws, present = sides[0] + sides[1], np.tile(1 - scenario.absence[stops], 2)
    jumps = np.array([_jump(law) for law in laws])
    jumps = np.where(present < 1, np.maximum(jumps, [law.mean for law in laws]), jumps)
    if seen >= _OFTEN:
        tops = np.array([_chance_of_top(law) for law in laws]) * present
        jumps[tops * days >= _OFTEN] = 0
        chance = float(tops[jumps > 0].sum())
    elif seen >= _SURELY:
        chance = seen / days
    else:
        keys = scenario.settings.demand
        chance = _chance_above(laws, present, vehicle.capacity, keys.correlation)
    if not jumps.any():
        return None
    amount, prices = float(jumps.max()), scenario.settings.prices
    sizes = {"failures": 1.0, "short": amount}
    refills = scenario.settings.policy.recourse != "none"
    if not refills or math.isfinite(vehicle.max_overtime):
        lost = amount * float(scenario.unmet_price[stops].max())
        share = amount / (scenario.nominal_total or 1.0)
        sizes |= {"unmet": amount, "unmet_share": share, "unmet_cost": lost}
    if refills:
        trips = math.ceil(amount / vehicle.capacity)
        distance, minutes = (
            trips * float((each[vehicle.depot, stops] + each[stops, vehicle.depot]).max())
            for each in (scenario.distance, scenario.duration)
        )
        sizes |= {"restocks": trips, "travel_cost": distance * vehicle.distance_cost}
        sizes["overtime"] = minutes * math.isfinite(vehicle.shift)
        sizes["lateness"] = minutes * bool(np.isfinite(scenario.latest[stops]).any())
    cost = sizes.get("travel_cost", 0) + sizes.get("unmet_cost", 0)
    cost += prices.overtime * sizes.get("overtime", 0) + prices.late * sizes.get("lateness", 0)
    return Hazard(chance, sizes | {"cost": cost})


def _smoothed(law: Law) -> Law:
    return Gamma(law.mean, math.sqrt(law.variance) / law.mean) if law.variance > 0 else law


def _jump(law: Law) -> float:
    """About how much larger than usual an order can be."""
    if isinstance(law, Discrete):
        return law.values[-1] - law.values[0]
    deviation = math.sqrt(law.variance)
    return 2 * deviation * (1 + deviation / law.mean) if deviation else 0.0


def _chance_of_top(law: Law) -> float:
    return law.chances[-1] if isinstance(law, Discrete) else 1.0


def _chance_above(laws: list[Law], present: Floats, room: float, correlation: float) -> float:
    """That the amounts add up to more than `room`: a convolution, given the day's common score."""
    varied = [(law, share) for law, share in zip(laws, present, strict=True) if law.mean > 0]
    room *= 1 + 1e-9
    edges = (np.arange(_STEPS + 1) + 0.5) * room / _STEPS
    if sum(_largest(law) for law, _ in varied) <= room:
        return 0.0
    scores, weights = (_SCORES, _WEIGHTS) if correlation else (np.zeros(1), np.ones(1))
    within = np.ones((len(scores), 1))
    for law, share in varied:
        own = special.ndtri(np.clip(law.cdf(edges), 0, 1)) - correlation**0.5 * scores[:, None]
        below = 1 - share + share * special.ndtr(own / math.sqrt(max(1e-6, 1 - correlation)))
        parts = (np.fft.rfft(x, 4 * _STEPS) for x in (within, np.diff(below, prepend=0)))
        within = np.fft.irfft(next(parts) * next(parts))[:, : _STEPS + 1]
    # The last step holds sums on both sides of the limit.
    return float(1 - weights @ within[:, :-1].sum(axis=1) / weights.sum())


def _largest(law: Law) -> float:
    return law.values[-1] if isinstance(law, Discrete) else getattr(law, "high", math.inf)


def _absence(scenario: Scenario, tour: Tour, days: int) -> Hazard | None:
    """A customer who nearly always orders does not, or one who hardly ever does orders."""
    settings, vehicle = scenario.settings, scenario.fleet[tour.vehicle]
    absence = scenario.absence[tour.stops]
    chances = np.minimum(absence, 1 - absence)
    chances[chances * days >= _OFTEN] = 0
    told = settings.cancellations.notice != "door" or not scenario.cancel_probability.any()
    if not (chances.any() and settings.policy.repair and told):
        return None
    path, legs = np.array([vehicle.depot, *tour.stops, vehicle.depot]), scenario.distance
    before, stops, after = path[:-2], path[1:-1], path[2:]
    detours = np.abs(legs[before, stops] + legs[stops, after] - legs[before, after])
    trips = legs[vehicle.depot, stops] + legs[stops, vehicle.depot]
    sizes = np.where(absence < 0.5, detours, trips) * vehicle.distance_cost
    driving = math.sqrt(chances @ sizes**2 / chances.sum())
    fixed = vehicle.fixed_cost * bool((absence < 0.5).sum() <= 1)
    return Hazard(float(chances.sum()), {"cost": driving + fixed, "travel_cost": driving})


def _breakdown(scenario: Scenario, tour: Tour, days: int) -> Hazard | None:
    if not 0 < (chance := scenario.settings.breakdowns.probability) * days < _OFTEN:
        return None
    amounts = (scenario.demand + scenario.pickup)[tour.stops]
    lost = float(amounts @ scenario.unmet_price[tour.stops])
    sizes = {"cost": lost, "unmet_cost": lost, "unmet": float(amounts.sum()), "breakdowns": 1.0}
    return Hazard(chance, sizes | {"unmet_share": sizes["unmet"] / (scenario.nominal_total or 1.0)})


def _delays(scenario: Scenario, tour: Tour, days: int) -> Iterator[tuple[str, Hazard]]:
    """Driving, serving or loading takes so long that a shift or a window is passed."""
    settings, stops, vehicle = scenario.settings, tour.stops, scenario.fleet[tour.vehicle]
    if not (math.isfinite(vehicle.shift) or np.isfinite(scenario.latest[stops]).any()):
        return
    times = timetable(scenario, tour)
    legs = times[1:, 0] - times[:-1, 1]
    spreads = np.sqrt([scenario.demand_laws[stop].variance for stop in stops])
    serving = settings.service.cv * scenario.nominal_service[stops]
    serving += spreads * scenario.service_per_unit[stops]
    loading = settings.docks.cv * (times[0, 1] - times[0, 0])
    # Up to each arrival, the last of which is home.
    deviation = np.sqrt(np.cumsum(np.square([loading, *serving])))
    elapsed, traffic = times[1:, 0] - times[0, 0], scenario.travel_law
    deviation = np.hypot(deviation, np.cumsum(legs) * math.sqrt(traffic.variance))
    slack = np.append(scenario.latest[stops] - times[1:-1, 0], vehicle.shift - elapsed[-1])
    chances = np.zeros(len(slack))
    for at in np.flatnonzero(np.isfinite(slack) & (deviation > 0) & (slack >= 0)):
        law = Lognormal(elapsed[at], deviation[at] / elapsed[at])
        chances[at] = 1 - law.cdf(elapsed[at] + slack[at])
    chances[chances * days >= 10 * _OFTEN] = 0
    for metric, price, part in (
        ("lateness", settings.prices.late, slice(-1)),
        ("overtime", settings.prices.overtime, slice(-1, None)),
    ):
        if chances[part].any():
            minutes = float(deviation[part][chances[part].argmax()])
            sizes = {metric: minutes, "cost": price * minutes}
            yield metric, Hazard(float(chances[part].max()), sizes)
