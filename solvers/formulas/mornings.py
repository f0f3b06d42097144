"""What is known before loading: who has no order, and who has cancelled in time."""

from itertools import product

import numpy as np

from scenarios.compiled import Flags, Floats, Ints
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.pricing.rules import doubt_of, rules_of


def known_absence(scenario: Scenario) -> Floats:
    """Each site's chance of being known in the morning to need nothing."""
    without_order = np.where(scenario.pickup > 0, 0.0, 1 - scenario.order_probability)
    return np.where(doubt_of(scenario) > 0, without_order, scenario.absence)


def skip_chances(scenario: Scenario) -> Floats:
    """Each site's chance of being driven past."""
    return known_absence(scenario) * rules_of(scenario).skips


def in_doubt(scenario: Scenario, tour: Tour) -> Ints:
    """The places in the route of the customers on whom mornings differ."""
    absence = known_absence(scenario)[tour.stops]
    return np.flatnonzero((absence > 0) & (absence < 1))


def mornings_of(scenario: Scenario, tour: Tour) -> list[tuple[float, Flags, Floats]]:
    """What the driver may know on leaving: its chance, who is visited, and who may order."""
    rules, chance = rules_of(scenario), 1 - known_absence(scenario)[tour.stops]
    everybody, staying = np.ones(len(chance), dtype=bool), 1 - rules.doubt[tour.stops]
    doubtful, mornings = in_doubt(scenario, tour), []
    for pattern in product((0.0, 1.0), repeat=len(doubtful)):
        known = chance.copy()
        known[doubtful] = pattern
        weight = float(np.where(known, chance, 1 - chance).prod())
        mornings.append((weight, known > 0 if rules.skips else everybody, known * staying))
    return mornings
