"""`stochastic` with real fleets, optional customers and balance: against brute force."""

import pytest

from scenarios.tours import plan_cost
from tests.solvers.nominal.test_fleets import RESERVED, TOLD, brute_force, solved, tiny

CERTAIN = sorted((TOLD | RESERVED).keys() - {"occasional", "refills"})


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("feature", CERTAIN)
def test_each_feature_alone_equals_brute_force(feature, seed):
    scenario = tiny(seed, feature)
    plan = solved(scenario, "stochastic", iterations=80)
    assert plan_cost(scenario, plan) == pytest.approx(brute_force(scenario))
