"""The papers' worked examples, and each compiled part against a slow and obvious twin."""

import itertools
import math

import numpy as np
import pytest

from scenarios.tours import Tour, planned_cost, violations
from solvers.published import permutations
from solvers.published.ai.decoder import Decoder, decode_all
from solvers.published.chance import stream_of
from solvers.published.flight import Flight, SwarmSolver, ascending
from solvers.published.isleyen.descent import expected_length, sweep
from solvers.published.isleyen.solver import recursion_of
from solvers.published.moghaddam import PsoM1
from solvers.published.moghaddam.decoder import decode, write_back
from solvers.published.moghaddam.judging import balance, priced
from solvers.published.moghaddam.vns import Loading, exchange_pass, rebuild
from solvers.published.problem import empty_routes, plane_of, problem_of, tours_in
from solvers.published.shanmugam.swarms import keys_of, ranks_of
from solvers.published.sorensen.plans import String, distance
from solvers.published.sorensen.solver import Diversity, Mapm
from solvers.published.sorensen.strings import lay_out, split
from solvers.published.sorensen.tabu import Tabu, relocate, swap
from solvers.published.swarm import Pull, find_near, fly
from tests.builders import make, scattered

SEEDS = range(6)


def lists(routes):
    return [tour.stops.tolist() for tour in tours_in(routes)]


def tours(routes):
    return [Tour(np.array(route, dtype=np.int64)) for route in routes]


def uneven(seed, customers, keys, **columns):
    """Odd seeds have one-way distances."""
    if seed % 2:
        straight = scattered(seed, customers, keys).distance
        columns["distances"] = straight * np.random.default_rng(seed).uniform(
            1, 1.3, straight.shape
        )
    return scattered(seed, customers, keys, **columns)


def swarm_at(position, best, best_fitness):
    options, random = SwarmSolver(), np.random.default_rng(0)
    swarm = Flight(options, np.array(position, dtype=float), 100, random).swarm
    swarm.best[:], swarm.best_fitness[:] = best, best_fitness
    swarm.fitness[:] = 10
    return swarm


def moghaddams_figure_2():
    """Particle 0 has its own best at (1, 4), a neighbour's at (2, 6) and the swarm's at (9, 7)."""
    swarm = swarm_at([[2, 3]] * 4, [[1, 4], [2, 6], [9, 7], [50, 50]], [3, 2, 1, 9])
    swarm.velocity[0] = 0.1, -0.1
    return swarm, np.array([0.2, 0.1, 0.3, 0.0]).repeat(2).reshape(1, 4, 2)


def test_the_velocity_update_of_the_paper():
    swarm, draws = moghaddams_figure_2()
    fly(swarm, Pull(1.0, 1.0, 1.0, 0.0, 3, 100.0), 1.0, np.array([0]), draws)
    assert swarm.velocity[0] == pytest.approx([0.6, 1.4])
    assert swarm.position[0] == pytest.approx([2.6, 4.4])


def test_a_key_stops_at_its_bound():
    swarm, draws = moghaddams_figure_2()
    fly(swarm, Pull(1.0, 1.0, 1.0, 0.0, 3, 4.0), 1.0, np.array([0]), draws)
    assert swarm.position[0] == pytest.approx([2.6, 4])
    assert swarm.velocity[0] == pytest.approx([0.6, 0])


def test_psi_weighs_each_attractor():
    swarm, draws = moghaddams_figure_2()
    swarm.best_appeal[:] = (
        1,
        1,
        5,
        1,
    )  # In the first key the near best is particle 1, as is the local.
    fly(swarm, Pull(1.0, 1.0, 1.0, 0.0, 3, 100.0), 1.0, np.array([0]), draws)
    assert swarm.velocity[0, 0] == pytest.approx(0.1 + (0.2 * -1 + 0.1 * 5 * 7) / 2)


def test_psi_prefers_the_robust_plan_of_table_3():
    # Unused capacity is 0, 20, 23 or 10, 20, 13, and φ = max(43, 25.7) / 3.
    assert balance(np.array([100.0, 80, 77]), 100.0, 25.7) == pytest.approx(9 / 938)
    assert balance(np.array([90.0, 80, 87]), 100.0, 25.7) == pytest.approx(9 / 158)
    assert balance(np.array([90.0, 90]), 100.0, 40.0) == pytest.approx(1 / 100)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_near_best_has_the_highest_fitness_distance_ratio(seed):
    random = np.random.default_rng(seed)
    swarm = swarm_at(random.random((7, 20)), random.random((7, 20)), random.uniform(5, 15, 7))
    find_near(swarm, 3)
    ratios = (10 - swarm.best_fitness[:, None]) / abs(swarm.position[3] - swarm.best)
    ratios[3] = -np.inf
    assert swarm.near.tolist() == ratios.argmax(axis=0).tolist()


def m1(keys, vehicles, second=1.0):
    customers = len(keys) // 3
    problem = problem_of(scattered(0, customers, {"fleet.capacity": 100}))
    routes, keys = empty_routes(problem, vehicles), np.array(keys, dtype=float)
    decode(problem, keys, ascending(-keys[:customers]), second, stream_of(0), routes)
    return routes


def test_m1_orders_by_odd_ranks_out_and_even_ranks_back():
    # The scores of Figure 3 rank the customers 7 4 3 5 2 1 6.
    assert lists(m1([18, 19, 65, 81, 24, 17, 82] + [0] * 14, 1)) == [[7, 3, 2, 6, 1, 5, 4]]


def test_m1_decodes_the_particle_that_the_paper_writes_back():
    priorities, vehicles = [32, 17, 58, 79, 10, 63, 72], [54, 31, 42, 79, 90, 23, 8]
    routes = [[7, 2, 6], [3, 1], [4, 5]]
    assert lists(m1(priorities + vehicles + [0] * 7, 3)) == routes
    assert lists(m1(priorities + [0] * 7 + vehicles, 3, second=0.0)) == routes


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_written_back_decodes_to_the_same_routes(seed):
    keys, other = np.random.default_rng(seed).uniform(0, 100, (2, 60))
    routes, velocity = m1(keys, 4), np.ones(60)
    write_back(routes, other, velocity)
    assert lists(m1(other, 4)) == lists(routes)
    assert velocity.tolist() == [0] * 40 + [1] * 20


@pytest.mark.parametrize("seed", SEEDS)
def test_the_moves_of_the_vns_change_the_cost_as_they_say(seed):
    scenario = uneven(seed, 15, {"fleet.capacity": 20, "fleet.fixed_cost": 7})
    problem, loading = problem_of(scenario), Loading(3.0, 18.0, 0.5)
    routes, vns = empty_routes(problem, 4), PsoM1()._vns(problem, 4, seed)
    lay_out(problem, np.arange(1, 16), np.array([0, 9, 14, 15]), routes)

    def cost():
        loads = np.array([scenario.demand[route].sum() for route in lists(routes)])
        loading = 3 * (loads - 20).clip(0) + 0.5 * (loads - 18).clip(0) ** 2
        return planned_cost(scenario, tours_in(routes)) + loading.sum()

    before = cost()
    assert exchange_pass(problem, loading, vns, routes)
    assert cost() < before
    for _ in range(5):
        assert cost() + rebuild(problem, loading, vns, routes) == pytest.approx(cost())
    assert priced(problem, loading, routes) == pytest.approx(cost())


def slow_ai_decoder(scenario, order, centres):
    """Algorithm 2, with 2-opt taking its moves in the kernel's order."""

    def cost(route):
        return planned_cost(scenario, tours([route]))

    routes, points = [[] for _ in centres], plane_of(scenario)
    for site in order + 1:
        for vehicle in np.argsort(((centres - points[site]) ** 2).sum(axis=1)):
            old = routes[vehicle]
            route = min(([*old[:at], site, *old[at:]] for at in range(len(old) + 1)), key=cost)
            if violations(scenario, tours([route])):
                continue
            while route != routes[vehicle]:
                routes[vehicle] = route
                for first, last in itertools.combinations(range(len(route)), 2):
                    turned = route[:first] + route[first : last + 1][::-1] + route[last + 1 :]
                    if cost(turned) < cost(route) - 1e-7 and not violations(
                        scenario, tours([turned])
                    ):
                        route = turned
            break
    return [route for route in routes if route]


@pytest.mark.parametrize("seed", [1, 3, 5, 7])  # One-way distances, so that no insertions tie.
def test_ais_decoder_follows_algorithm_2(seed):
    random = np.random.default_rng(seed)
    keys = {"fleet.capacity": 32, "fleet.shift": 330, "fleet.fixed_cost": 5, "travel.speed": 60}
    scenario = uneven(seed, 16, keys, pickup=[0, *random.integers(0, 12, 16)], service=[3] * 17)
    problem, particle = problem_of(scenario), random.uniform(0, 100, (1, 22))
    routes, fitness, order = empty_routes(problem, 3), np.zeros(1), ascending(particle[:, :16])
    decoder = Decoder(plane_of(scenario), 1e6, False, np.zeros(3))
    decode_all(problem, decoder, order, particle, routes, fitness)
    expected = slow_ai_decoder(scenario, order[0], particle[0, 16:].reshape(3, 2))
    assert lists(routes) == expected
    left_out = 16 - sum(map(len, expected))
    assert fitness[0] == pytest.approx(planned_cost(scenario, tours(expected)) + 1e6 * left_out)


def test_a_matrix_alone_is_laid_in_the_plane():
    scenario = scattered(0, 9, {"fleet.capacity": 9})
    object.__setattr__(scenario, "coordinates", None)
    points = plane_of(scenario)
    assert np.linalg.norm(points[:, None] - points, axis=2) == pytest.approx(scenario.distance)


def test_rank_order_conversion():
    assert ranks_of(np.array([0.380, 1.292, 0.642, 0.994, 1.956])).tolist() == [1, 4, 2, 3, 5]
    draws = np.array([0.76, 0.455, 0.0175, 0.82, 0.4425])  # Table 1 has keys from 0 to 2.
    assert keys_of(np.arange(1, 6), 2, draws) == pytest.approx([0.304, 0.582, 0.807, 1.528, 1.777])
    tour = np.array([3, 5, 1, 4, 2])
    assert ranks_of(keys_of(tour, 0.6, draws)).tolist() == tour.tolist()


def test_crossovers():
    one, other = np.arange(1, 10), np.array([4, 5, 2, 1, 8, 7, 6, 9, 3])
    assert permutations.pmx(one, other, 3, 7).tolist() == [1, 8, 2, 4, 5, 6, 7, 9, 3]
    assert permutations.lox(one, other, 3, 7).tolist() == [2, 1, 8, 4, 5, 6, 7, 9, 3]


def test_nearest_neighbour():
    line = np.array([0.0, 1, 10, 4, 6])
    assert permutations.nearest_neighbour(abs(line[:, None] - line), 3).tolist() == [3, 4, 2, 1]


@pytest.mark.parametrize("seed", SEEDS)
def test_mutations_and_the_double_bridge(seed):
    random, order = np.random.default_rng(seed), np.arange(12)
    swapped, inverted = order.copy(), order.copy()
    permutations.mutate(swapped, True, random)
    permutations.mutate(inverted, False, random)
    assert (swapped != order).sum() == 2
    first, last = np.flatnonzero(inverted != order)[[0, -1]]
    assert inverted[first : last + 1].tolist() == list(range(last, first - 1, -1))
    bridged = permutations.double_bridge(order, random)
    assert sorted(bridged) == order.tolist()
    assert (np.diff([-1, *bridged, 12]) != 1).sum() == 3


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("reversing", [False, True])
def test_ils_prices_moves_on_equal_demands_as_the_whole_recursion_does(seed, reversing):
    base = uneven(seed, 14, {"fleet.capacity": 9})
    keys = {"fleet.capacity": 35, "demand.cv": 0.2, "planning.max_fill": math.inf}
    scenario = make(base.coordinates, [0] + [10] * 14, keys, distances=base.distance)
    model = recursion_of(scenario, "ils")
    quick, slow = np.pad(np.arange(1, 15), 1), np.pad(np.arange(1, 15), 1)
    before = expected_length(model, slow)
    assert model.alike
    assert sweep(model, quick, reversing, 3, 28)
    sweep(model._replace(alike=False), slow, reversing, 3, 28)
    assert quick.tolist() == slow.tolist()
    assert expected_length(model, quick) < before


def limited(seed):
    keys = {"fleet.capacity": 19, "fleet.shift": 340, "fleet.fixed_cost": 9, "travel.speed": 60}
    return uneven(seed, 9, keys, service=[10] * 10)


def cheapest(scenario, plans):
    fitting = (plan for plan in map(tours, plans) if not violations(scenario, plan))
    return min(planned_cost(scenario, plan) for plan in fitting)


@pytest.mark.parametrize("seed", SEEDS)
def test_split_against_brute_force(seed):
    scenario, order = limited(seed), np.random.default_rng(seed).permutation(9) + 1
    every = (itertools.compress(range(1, 9), on) for on in itertools.product([0, 1], repeat=8))
    found = String(order, split(problem_of(scenario), order, 0.0)).tours
    assert not violations(scenario, found)
    assert planned_cost(scenario, found) == pytest.approx(
        cheapest(scenario, (np.split(order, list(cuts)) for cuts in every))
    )


def relocations(plan):
    for site in range(1, 10):
        rest = [[each for each in route if each != site] for route in plan]
        for number, route in enumerate(rest):
            for at in range(len(route) + 1):
                yield [*rest[:number], [*route[:at], site, *route[at:]], *rest[number + 1 :]]


def swaps(plan):
    for one, other in itertools.combinations(range(1, 10), 2):
        yield [[{one: other, other: one}.get(site, site) for site in route] for route in plan]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("move", "neighbours"), [(relocate, relocations), (swap, swaps)])
def test_a_tabu_search_takes_the_best_move_and_forbids_it(seed, move, neighbours):
    scenario, order = limited(seed), np.arange(1, 10)
    problem = problem_of(scenario)
    cuts = split(problem, order, 0.0)
    routes = empty_routes(problem, len(cuts) - 1)
    lay_out(problem, order, cuts, routes)
    plan, before = lists(routes), planned_cost(scenario, tours_in(routes))
    tabu = Tabu(30, 10, np.zeros((10, 10), dtype=int), np.zeros(4, dtype=int), np.zeros(1), routes)
    change = move(problem, tabu, routes)
    best = cheapest(scenario, (each for each in neighbours(plan) if each != plan))
    assert before + change == pytest.approx(best)
    assert planned_cost(scenario, tours_in(routes)) == pytest.approx(best)
    further = sum(move(problem, tabu, routes) < np.inf for _ in range(50))
    assert further < (9 if move is relocate else 36)
    assert not violations(scenario, tours_in(routes))


def string(*routes):
    return String(np.concatenate(routes), np.cumsum([0, *map(len, routes)]))


def test_the_distance_between_plans():
    plan = string([1, 2, 3], [4, 5, 6, 7])
    assert distance(plan, string([7, 6, 5, 4], [1, 2, 3])) == 0
    assert distance(plan, string([1, 2], [4, 5, 3, 6, 7])) == 2  # One taken out, one put in.
    assert distance(plan, string([1, 5, 3], [7, 6, 2, 4])) == 2  # Two replaced.
    assert distance(plan, string([1, 2, 3], [4, 5], [6, 7])) == 4


def test_diversity_falls_every_third_generation_and_returns_after_sixty_idle_ones():
    diversity, seen = Diversity(Mapm(), customers=100), []
    for generation in range(72):
        seen.append(diversity.required)
        diversity.advance(improved=generation == 9)
    assert seen[:7] == [20, 20, 20, 19, 19, 19, 18]
    assert seen[68:] == [1, 1, 20, 20]
