"""Compile the slowest kernels on two cores, or each test worker would compile all of them."""

import math
from concurrent.futures import ProcessPoolExecutor

import twin
from tests.event_logs import on_a_line, plan

TIMED = {"fleet.shift": 500}
RICH = TIMED | {"fleet.trips": 2, "planning.max_fill": math.inf}


def street(keys):
    return on_a_line([10, 20], [6, 6], keys)


def replay():
    twin.simulate(street({"demand.cv": 0.2}), plan("1", "2"), days=2, engine="fast")
    twin.solve(street(TIMED | {"demand.cv": 0.2, "prices.overtime": 1}), iterations=1, workers=1)


def rich_search():
    twin.solve(street(RICH), iterations=1, workers=1)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for each in [pool.submit(replay), pool.submit(rich_search)]:
            each.result()
