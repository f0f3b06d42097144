"""The replay at a customer: handing goods over, and the recourse when they do not suffice."""

from scenarios.chance.sampling import leg_factor
from scenarios.compiled import inner
from scenarios.days import Days
from scenarios.layout import TOLERANCE, Layout
from scenarios.timetable import arrival_at, arrival_by_depot
from solvers.pricing.rules import (
    FAILURES,
    MISSED,
    NONE,
    ORDERED,
    RESTOCKS,
    SHORT,
    UNMET,
    UNMET_COST,
    UNSPLIT,
    Rules,
)
from solvers.replay.van import Stop, Tally, Van, drive_leg, usual_load


@inner
def hand_over(
    layout: Layout, rules: Rules, days: Days, stop: Stop, collecting: bool, van: Van, tally: Tally
) -> None:
    amounts = days.pickup[stop.site] if collecting else days.demand[stop.site]
    ordered, per_unit = tally.days[ORDERED], layout.service_per_unit[stop.site]
    shortages = 0
    for day in range(len(amounts) if collecting else 0):
        tally.days[MISSED, day] += amounts[day] if van.failed[day] & van.fetched[day] else 0.0
    for day in range(len(amounts)):
        ordered[day] += amounts[day]
    for day in range(len(amounts)):
        lacking = amounts[day] > _available(stop, collecting, van, day) + TOLERANCE * stop.capacity
        van.lacking[day] = lacking & van.going[day]
        shortages += lacking
    changing, sign = (van.held, 1.0) if collecting else (van.load, -1.0)
    for day in range(len(amounts)):
        amount = amounts[day] if van.going[day] & (not van.lacking[day]) else 0.0
        changing[day] += sign * amount
        van.clock[day] += per_unit * amount
    if shortages:
        for day in range(len(amounts)):
            if van.lacking[day]:
                _recover(layout, rules, days, stop, collecting, amounts[day], van, day, tally)


@inner
def _available(stop: Stop, collecting: bool, van: Van, day: int) -> float:
    return stop.capacity - van.load[day] - van.held[day] if collecting else van.load[day]


@inner
def _recover(
    layout: Layout,
    rules: Rules,
    days: Days,
    stop: Stop,
    collecting: bool,
    need: float,
    van: Van,
    day: int,
    tally: Tally,
) -> None:
    """One day's failure: hand over what is possible, and fetch the rest if the policy says so."""
    site, depot, capacity = stop.site, stop.depot, stop.capacity
    traffic, slack = days.traffic, TOLERANCE * capacity
    tally.days[SHORT, day] += need - _available(stop, collecting, van, day)
    tally.days[FAILURES, day] += not van.failed[day]
    tally.site_failures[site] += not van.failed[day]
    van.fetched[day] &= van.failed[day]
    van.failed[day] = True
    all_at_once = rules.recourse == UNSPLIT and need <= capacity + slack
    while True:
        available = _available(stop, collecting, van, day)
        amount = need if need <= available + slack else 0.0 if all_at_once else available
        van.held[day] += amount if collecting else 0.0
        van.load[day] -= 0.0 if collecting else amount
        van.clock[day] += layout.service_per_unit[site] * amount
        need -= amount
        tally.days[MISSED, day] += 0.0 if van.fetched[day] else need
        if need == 0:
            return
        back = arrival_by_depot(layout, site, depot, site, van.clock[day], 0.0)
        end = arrival_at(layout, site, depot, back + layout.service[site])
        if rules.recourse == NONE or end > stop.deadline:
            leave_unmet(rules, site, day, need, tally)
            return
        drive_leg(layout, leg_factor(traffic, site, depot, day), depot, van, day)
        drive_leg(layout, leg_factor(traffic, depot, site, day), site, van, day)
        tally.days[RESTOCKS, day] += 1
        van.held[day], van.arrived[day], van.fetched[day] = 0.0, van.clock[day], True
        usual = usual_load(layout, days, stop, stop.place + collecting, van, day)
        if collecting:
            van.load[day] = max(0.0, min(usual, capacity - need))
        else:
            van.load[day] = min(capacity, max(usual, need))


@inner
def leave_unmet(rules: Rules, site: int, day: int, amount: float, tally: Tally) -> None:
    tally.days[UNMET, day] += amount
    tally.days[UNMET_COST, day] += amount * rules.unmet_price[site]
    tally.site_unmet[site] += amount
