"""The generator and the sampled days: marginals, dependence, and common random numbers."""

import numpy as np
import pytest
from scipy import special, stats

from scenarios.chance.generator import normal_quantile
from scenarios.chance.sampling import fill_leg_factors
from scenarios.days import Sampler
from tests.builders import anything, make

DAYS = 40_000
NOISE = 4.5 / np.sqrt(DAYS)  # Of a correlation between independent samples.


def alike(keys, customers=6, **columns):
    points = [(number, 0) for number in range(customers + 1)]
    return make(points, [0] + [20] * customers, {"fleet.capacity": 100} | keys, **columns)


def factors(days, origin, destination):
    out = np.empty(days.demand.shape[1])
    fill_leg_factors(days.traffic, origin, destination, out)
    return out


def test_normal_quantile_matches_scipy():
    chances = np.concatenate([np.geomspace(1e-15, 0.5, 200), 1 - np.geomspace(1e-15, 0.5, 200)])
    ours = [normal_quantile(chance) for chance in chances]
    np.testing.assert_allclose(ours, special.ndtri(chances), rtol=2e-9, atol=1e-12)


@pytest.mark.parametrize("correlation", [0, 0.5])
@pytest.mark.parametrize(
    ("keys", "reference"),
    [
        ({"distribution": "uniform", "spread": 0.1}, stats.uniform(18, 4)),
        ({"distribution": "uniform", "spread": [0, 0.1]}, stats.uniform(20, 2)),
        ({"distribution": "normal", "cv": 0.2}, stats.norm(20, 4)),
        ({"distribution": "gamma", "cv": 0.5}, stats.gamma(4, scale=5)),
        (
            {"distribution": "lognormal", "cv": 0.75},
            stats.lognorm(np.sqrt(np.log(1.5625)), scale=20 / 1.25),
        ),
    ],
)
def test_continuous_marginals(keys, reference, correlation):
    scenario = alike({"demand": keys | {"correlation": correlation}})
    sample, law = Sampler(scenario, 1).draw(0, DAYS).demand[3], scenario.demand_laws[3]
    assert stats.kstest(sample, reference.cdf).pvalue > 1e-4
    assert (law.mean, law.variance) == pytest.approx((reference.mean(), reference.var()), rel=1e-5)
    amounts = np.linspace(1, 40, 30)
    np.testing.assert_allclose(law.cdf(amounts), reference.cdf(amounts), atol=1e-12)


@pytest.mark.parametrize("correlation", [0, 0.5])
@pytest.mark.parametrize(
    ("keys", "reference"),
    [
        ({"distribution": "poisson"}, stats.poisson(20)),
        (
            {"values": [7, 0, 30], "probabilities": [0.5, 0.2, 0.3]},
            stats.rv_discrete(values=([0, 7, 30], [0.2, 0.5, 0.3])),
        ),
    ],
)
def test_discrete_marginals(keys, reference, correlation):
    scenario = alike({"demand": keys | {"correlation": correlation}})
    sample = Sampler(scenario, 1).draw(0, DAYS).demand[2]
    amounts = np.arange(50)
    seen = (sample[:, None] <= amounts).mean(axis=0)
    assert np.abs(seen - reference.cdf(amounts)).max() < 2.2 / np.sqrt(DAYS)
    assert scenario.demand[2] == pytest.approx(reference.mean())


def test_a_negative_normal_draw_is_zero():
    scenario = alike({"demand.cv": 1.0})
    sample = Sampler(scenario, 0).draw(0, DAYS).demand[1]
    assert sample.min() == 0
    assert (sample == 0).mean() == pytest.approx(0.1587, abs=0.008)
    assert scenario.demand_laws[1].mean == pytest.approx(20 * (0.84134 + 0.24197), rel=1e-4)


def test_draws_are_independent_across_customers_days_sources_seeds_and_streams():
    keys = {"demand.cv": 0.2, "cancellations.probability": 0.3, "travel.spread": 0.2}
    steady = alike({"demand.cv": 0.2}, pickup=[0] + [5] * 6)
    days, other = Sampler(steady, 0).draw(0, DAYS), Sampler(alike(keys), 0).draw(0, DAYS)
    series = [
        *days.demand[1:],
        *days.pickup[1:3],
        *other.present[1:4],
        *(factors(other, *leg) for leg in ((1, 2), (2, 1), (1, 3))),
        *(np.roll(days.demand[1], lag) for lag in (1, 2, 7)),
        Sampler(steady, 1).draw(0, DAYS).demand[1],
        Sampler(steady, 0, training=True).draw(0, DAYS).demand[1],
    ]
    assert np.abs(np.corrcoef(series) - np.eye(len(series))).max() < NOISE
    assert other.present[1:].mean() == pytest.approx(0.7, abs=0.005)
    assert not other.demand[~other.present].any()


def test_correlation_is_as_stated():
    travel = {"distribution": "lognormal", "cv": 0.3, "correlation": 0.6}
    scenario = alike({"demand": {"cv": 0.2, "correlation": 0.3}, "travel": travel})
    days = Sampler(scenario, 0).draw(0, DAYS)
    pairs = np.corrcoef(days.demand[1:])[np.triu_indices(6, 1)]
    np.testing.assert_allclose(pairs, 0.3, atol=NOISE)
    one, two = factors(days, 1, 2), factors(days, 3, 4)
    assert np.corrcoef(np.log(one), np.log(two))[0, 1] == pytest.approx(0.6, abs=NOISE)
    assert (one.mean(), one.std()) == pytest.approx((1, 0.3), abs=0.008)
    assert abs(np.corrcoef(one, days.demand[1])[0, 1]) < NOISE


@pytest.mark.parametrize("seed", range(10))
def test_a_day_is_the_same_in_any_block(seed):
    sampler = Sampler(anything(seed)[0], 5)
    whole, part = sampler.draw(0, 300), sampler.draw(17, 3)
    for name in ("demand", "pickup", "present"):
        np.testing.assert_array_equal(getattr(whole, name)[:, 17:20], getattr(part, name))
    np.testing.assert_array_equal(factors(whole, 2, 3)[17:20], factors(part, 2, 3))


def test_a_customers_days_do_not_depend_on_the_other_customers():
    few, many = (Sampler(alike({"demand.cv": 0.2}, n), 0).draw(0, 50) for n in (3, 9))
    np.testing.assert_array_equal(few.demand, many.demand[:4])
