"""Which search a scenario gets, and compiling it."""

import math
import threading
from functools import cache

import pandas as pd

from scenarios.features import features
from scenarios.layout import layout_of
from scenarios.load.scenario_file import build
from scenarios.scenario import Scenario
from scenarios.sources import Sources
from solvers.stochastic.calls import timetable_of
from solvers.stochastic.pricer import Pricer
from solvers.stochastic.problem import problem_of
from solvers.stochastic.rich.problem import needs_rich, rich_of
from solvers.stochastic.rich.search import RichSearch
from solvers.stochastic.route_price import LENGTH, REPLAYED
from solvers.stochastic.search import Round, Search
from solvers.stochastic.state import Problem


def searches_of(
    scenario: Scenario, problem: Problem, pricers: list[Pricer], seed: int
) -> list[Search]:
    """One for each pricer. They keep the limits of `scenario`."""
    if not needs_rich(scenario):
        return [Search(problem, pricer, seed, number) for number, pricer in enumerate(pricers)]
    problem, rich = rich_of(scenario, problem, pricers[0].left_out_prices)
    return [RichSearch(problem, rich, each, seed, number) for number, each in enumerate(pricers)]


def compile_kernels(scenario: Scenario, method: int) -> None:
    """Run those that it needs once on a toy, so that no time limit pays for compiling."""
    timed = scenario.is_timed or bool(features(scenario, {"max_distance"}))
    if timed:
        timetable_of(layout_of(scenario))
    _search_a_toy(needs_rich(scenario), timed, REPLAYED if method == REPLAYED else LENGTH)


@cache
def _search_a_toy(rich: bool, timed: bool, method: int) -> None:
    sites = pd.DataFrame({"id": ["0", "1"], "depot": [True, False], "x": [0, 1], "y": [0, 0]})
    toy = build(
        {
            "fleet": {"trips": 2 if rich else 1, "shift": 99 if timed else math.inf},
            "planning": {"risk": "worst"},
            "demand": {"correlation": 0.5},
            "cancellations": {"probability": 0.5},
        },
        Sources(sites),
    )
    pricer = Pricer(toy, 0, 2, method)
    (search,) = searches_of(toy, problem_of(toy, pricer.pricing), [pricer], 0)
    search.load([])
    search.run(Round(1, math.inf, 1.0, 1.0), threading.Event())
    search.load(search.present())
    pricer.measure(search.present())
