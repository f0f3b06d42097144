"""The worked examples of İşleyen and Baykoç (2008), typed from their Tables 1, 4 and 5."""

import pandas as pd

from scenarios.load.scenario_file import build
from scenarios.plan import Plan, Route
from scenarios.scenario import Scenario
from scenarios.sources import Sources

EXAMPLES_NAME = "The worked examples of İşleyen and Baykoç (2008)"

_X = (1, 67, 72, 49, 83, 82, 73, 4, 70)
_Y = (1, 80, 20, 56, 97, 30, 58, 5, 51)
_MEANS = (50, 46, 20, 31, 43, 28, 43, 39)
_CAPACITY = 150
_EQUAL_MEANS = (_CAPACITY / 4,) * 8


def worked_examples() -> list[tuple[Scenario, Plan]]:
    return [
        _example(1, _MEANS, (1, 2, 3, 4, 5, 6, 7, 8)),
        _example(4, _EQUAL_MEANS, (1, 2, 3, 4, 5, 6, 7, 8)),
        _example(5, _EQUAL_MEANS, (2, 4, 1, 7, 5, 6, 3, 8)),
    ]


def _example(table: int, means: tuple[float, ...], tour: tuple[int, ...]) -> tuple[Scenario, Plan]:
    ids = [str(site) for site in range(len(_X))]
    sites = {"id": ids, "depot": [site == "0" for site in ids], "x": _X, "y": _Y}
    keys = {
        "name": f"İşleyen's Table {table}",
        "travel": {"rounding": "nearest"},
        "demand": {"distribution": "normal", "cv": 0.2},
        "fleet": {"capacity": _CAPACITY},
        "policy": {"recourse": "unsplit"},
        "planning": {"max_fill": float("inf")},
    }
    scenario = build(keys, Sources(pd.DataFrame(sites | {"demand": (0, *means)})))
    return scenario, Plan((Route(tuple(map(str, tour))),))
