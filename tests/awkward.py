"""A small business whose names a page or a spreadsheet could take for markup or a formula."""

from functools import cache

import numpy as np
import pandas as pd

import twin
from tests.builders import make, plan

NAMES = ["<b>x</b>", "=1+1", "A_1_ $5 $6"]


def sites(customers=9):
    """The awkward names are the first customers' ids, and their orders vary most."""
    random = np.random.default_rng(3)
    ids = ["depot", *NAMES, *(f"shop {number}" for number in range(customers - len(NAMES)))]
    x, y = random.uniform(0, 50, (2, len(ids))).round(1)
    demand = [0, 9, 9, 9, *random.integers(3, 8, customers - len(NAMES))]
    return pd.DataFrame({"id": ids, "x": x, "y": y, "demand": demand})


def scenario(**sections):
    usual = {"name": NAMES[0], "demand": {"cv": 0.5}, "fleet": {"capacity": 20}}
    return twin.from_tables(sites(), **usual | {"cancellations": {"probability": 0.1}} | sections)


def plans():
    ids = list(sites()["id"][1:])
    return plan(ids[3:6] + ids[:1], ids[6:] + ids[1:3]), plan(ids[0::3], ids[1::3], ids[2::3])


@cache
def comparison():
    tight, loose = plans()
    strategies = [
        {"name": NAMES[1], "plan": tight},
        {"name": NAMES[2], "plan": loose, "recourse": "preventive"},
    ]
    return twin.compare(
        scenario(), strategies, days=60, engine="events", events=True, threshold=300
    )


def street(keys=None, **columns):
    """Customers 1 and 2 at 10 and 20 along a street from the depot, who order 6 each."""
    usual = {"fleet.capacity": 10, "planning.max_fill": 2}
    return make([(0, 0), (10, 0), (20, 0)], [0, 6, 6], usual | (keys or {}), **columns)
