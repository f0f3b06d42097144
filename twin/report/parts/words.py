"""Plain words and numbers. The papers' symbols go in brackets."""

import math
import re

from scenarios.scenario import Scenario
from twin.results.statistics import Estimate
from twin.results.verdict import amount

POLICIES = {
    "none": "Deliver what is on board",
    "simple": "Refill and come back",
    "unsplit": "Refill, then deliver whole",
    "preventive": "Refill before running short",
    "reoptimize": "Choose each next stop afresh",
}
METRICS = {
    "cost": "Daily cost (cost units)",
    "travel_cost": "Daily driving cost (cost units)",
    "unmet": "Unmet demand (units a day)",
    "unmet_share": "Unmet demand, U (% of orders)",
    "failures": "Stops that run short (per day)",
    "restocks": "Refill trips (per day)",
    "overtime": "Overtime (minutes a day)",
    "lateness": "Lateness (minutes a day)",
}
KEYS = {  # A name and a unit.
    "demand.scale": ("Size of orders", "× the usual"),
    "demand.cv": ("Variation of orders", "cv"),
    "demand.spread": ("Range of orders", "± share"),
    "demand.correlation": ("Busy days shared", "correlation"),
    "cancellations.probability": ("Cancellations", "chance per order"),
    "travel.scale": ("Length of roads", "× the map's"),
    "travel.speed": ("Speed", "km/h"),
    "travel.cv": ("Variation of traffic", "cv"),
    "travel.spread": ("Range of traffic", "± share"),
    "travel.correlation": ("Slow days shared", "correlation"),
    "sites.service": ("Time at a stop", "minutes"),
    "fleet.count": ("Vehicles", "number"),
    "fleet.capacity": ("Capacity", "units"),
    "fleet.fixed_cost": ("Cost of a vehicle", "per day"),
    "fleet.distance_cost": ("Cost of driving", "per distance unit"),
    "fleet.shift": ("Shift", "minutes"),
    "prices.unmet": ("Price of unmet demand", "per unit"),
    "prices.overtime": ("Price of overtime", "per minute"),
    "prices.late": ("Price of lateness", "per minute"),
    "docks.bays": ("Loading bays", "number"),
    "docks.loading": ("Loading time", "minutes"),
    "docks.loading_per_unit": ("Loading time for each unit", "minutes"),
    "backlog.price": ("Price of backlog", "per unit and day"),
    "speeds.strength": ("Strength of the rush hour", "power"),
    "service.cv": ("Variation of time at a stop", "cv"),
    "breakdowns.probability": ("Breakdowns", "chance per vehicle and day"),
    "breakdowns.duration": ("Length of a breakdown", "minutes"),
    "breakdowns.for_the_day": ("Breakdowns that last all day", "share"),
    "breakdowns.spares": ("Spare vehicles", "number"),
    "breakdowns.after": ("Driving before a breakdown", "minutes"),
    "backlog.max_age": ("Longest wait for an order", "days"),
    "backlog.warm_up": ("Warm-up", "days"),
    "backlog.replication": ("Length of a replication", "days"),
    "calls.start": ("First cancellation call", "minutes after midnight"),
    "calls.end": ("Last cancellation call", "minutes after midnight"),
    "demand.mean": ("Usual order", "units"),
    "demand.step": ("Smallest part of an order", "units"),
    "docks.cv": ("Variation of loading time", "cv"),
    "fleet.start": ("Earliest departure", "minutes after midnight"),
    "fleet.max_overtime": ("Most overtime", "minutes"),
    "planning.max_fill": ("Planned fill", "× capacity"),
    "planning.std_weight": ("Weight on spread", "× standard deviation"),
    "planning.cvar_level": ("Level of CVaR", "share of days"),
    "policy.grid": ("Fineness of refill thresholds", "steps"),
    "sites.service_per_unit": ("Time for each unit", "minutes"),
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(value: float) -> str:
    """A whole number as it is, any other to the digits that matter, and a dash for none."""
    if not math.isfinite(value):
        return "–"
    digits = f"{abs(value):,.0f}" if value == round(value) else amount(abs(value))
    return f"−{digits}" if value < 0 else digits


def signed(value: float) -> str:
    return f"+{number(value)}" if value > 0 else number(value)


def percent(share: float, digits: int = 1) -> str:
    if not math.isfinite(share):
        return "–"
    least = 10 ** (-digits - 2)
    return f"<{least:.{digits}%}" if 0 < share < least / 2 else f"{share:.{digits}%}"


def margin(value: Estimate) -> str:
    return f"± {number(value.margin)}" if 0 < value.margin < math.inf else ""


def clock(minutes: float) -> str:
    """The time of day. Hours go on past 24."""
    if not math.isfinite(minutes):
        return ""
    hour, minute = divmod(round(minutes), 60)
    return f"{hour:02d}:{minute:02d}"


def site_name(scenario: Scenario, site: int) -> str:
    """The name that people use, and the id if that is another."""
    label, key = scenario.labels[site], scenario.ids[site]
    return key if label == key else f"{label} ({key})"


def key_name(key: str, unit: bool = True) -> str:
    """A scenario key in words. That of one vehicle type, such as `fleet.van.count`, names it."""
    section, *which, last = key.split(".") if "." in key else (key, "")
    if (known := KEYS.get(f"{section}.{last}")) is None:
        return key
    name = ", ".join([known[0], *which])
    return f"{name} ({known[1]})" if unit else name


def in_words(text: str) -> str:
    """A sentence or a case's name, with plain words for the scenario keys in it."""

    def named(found: re.Match[str]) -> str:
        name = re.sub(", (.*)", r" (\1)", key_name(found[1], unit=False))
        opens = text[: found.start()][-2:] in ("", ". ")
        return (name if opens else name[0].lower() + name[1:]) + " = " * bool(found[2])

    keys = "|".join(map(re.escape, KEYS)).replace(r"fleet\.", r"fleet\.(?:\w+\.)?")
    return re.sub(rf"(?<![\w.])({keys})\b(=)?", named, text)
