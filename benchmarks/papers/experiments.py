"""Each paper's experiments, as tables."""

import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.papers.tables import Case, Column, Score, Table, best_known, printed
from scenarios.days import Sampler
from scenarios.load.scenario_file import build, from_tables, load_scenario
from scenarios.scenario import Scenario
from scenarios.sources import Sources
from scenarios.tours import Tour, planned_cost
from solvers.formulas.table import expected_cost
from solvers.pricing.rules import UNMET
from solvers.published.isleyen.descent import expected_length
from solvers.published.isleyen.solver import recursion_of
from solvers.replay.blocks import Replay

FRESH_DAYS = 10_000
# The two readings of Moghaddam's 10% perturbation.
READINGS = {"unmet_even": (-0.1, 0.1), "unmet_upward": (0.0, 0.1)}
_ONE_TOUR = {"fleet.count": 1, "planning.max_fill": math.inf}
_DETHLOFF_UNIT = 10_000


def _augerat(table: str, data: Path) -> list[Case]:
    rows = printed("moghaddam-2").merge(printed(table)["instance"])
    return [
        Case(name, "", partial(_with_k_vehicles, data, name), m1, optimum)
        for name, optimum, m1 in rows.itertuples(index=False)
    ]


def _with_k_vehicles(data: Path, name: str) -> Scenario:
    count = int(name.rpartition("k")[2])
    return load_scenario(data / "cvrplib" / name[0] / f"{name}.vrp", {"fleet.count": count})


def _perturbed(spread: tuple[float, float]) -> dict[str, object]:
    return {
        "demand": {"distribution": "uniform", "spread": list(spread)},
        "policy.recourse": "none",
    }


def _cost_and_unmet(scenario: Scenario, tours: list[Tour]) -> Score:
    score = {"value": planned_cost(scenario, tours)}
    for name, spread in READINGS.items():
        world = scenario.changed(_perturbed(spread))
        tally = Replay(world, FRESH_DAYS).tally(tours, Sampler(world, 0).draw(0, FRESH_DAYS))
        score[name] = float(tally.days[UNMET].mean()) / world.nominal_total
    return score


def _dethloff(data: Path) -> list[Case]:
    """The paper prints only each set's mean, which stands in for each of its ten instances."""
    return [
        Case(name, group, partial(_dethloff_scenario, data, name), mean, best)
        for group, mean in printed("ai-3").itertuples(index=False)
        for name, best in best_known(data, "Dethloff").items()
        if name.startswith(group)
    ]


def _dethloff_scenario(data: Path, name: str) -> Scenario:
    path = data / "vrpspd" / "dethloff" / f"{name}.vrpspd"
    count = int(re.findall(r"VEHICLES\s*:\s*(\d+)", path.read_text(encoding="utf-8"))[0])
    scenario = load_scenario(
        path, {"fleet.count": count, "fleet.distance_cost": 1 / _DETHLOFF_UNIT}
    )
    if name != "CON3-0":
        return scenario
    mended = scenario.sources.sites.replace({"pickup": {1015547: 101554}})  # A damaged figure.
    return build(scenario.given, replace(scenario.sources, sites=mended))


def _salhi_nagy(table: str, fixed_cost: float, data: Path) -> list[Case]:
    known = {} if fixed_cost else best_known(data, "SalhiNagy")
    cases = []
    for name, vehicles, cost in printed(table).itertuples(index=False):
        keys = {"fleet.count": vehicles, "fleet.fixed_cost": fixed_cost}
        keys |= {"fleet.capacity": 200} if name == "CMT11T" else {}  # The file says 20.
        path = data / "vrpspd" / "salhi_nagy" / f"{name}.vrpmpd"
        cases.append(Case(name, "", partial(load_scenario, path, keys), cost, known.get(name)))
    return cases


def _planned(scenario: Scenario, tours: list[Tour]) -> Score:
    return {"value": planned_cost(scenario, tours), "vehicles": len(tours)}


def equal_demands(data: Path, name: str, orders: float, sites: int | None = None) -> Scenario:
    keys = _ONE_TOUR | {"fleet.capacity": 100 * orders, "policy.recourse": "unsplit"}
    keys |= {"demand": {"distribution": "normal", "mean": 100, "cv": 0.2}}
    whole = load_scenario(data / "tsplib" / f"{name}.tsp", keys)
    if sites is None:
        return whole
    return build(whole.given, Sources(whole.sources.sites[:sites], whole.distance[:sites, :sites]))


def _small_eil(data: Path) -> list[Case]:
    return [
        Case(f"Eil{sites} Q={q:g}", "", partial(equal_demands, data, "eil51", q, sites), cost)
        for sites, q, cost in printed("isleyen-6").itertuples(index=False)
    ]


def _tsplib(data: Path) -> list[Case]:
    return [
        Case(f"{name} Q={orders:g}", "", partial(equal_demands, data, name, orders), cost)
        for name, orders, cost in printed("isleyen-7").itertuples(index=False)
    ]


def _by_published_recursion(scenario: Scenario, tours: list[Tour]) -> Score:
    return {"value": expected_length(recursion_of(scenario, "ils"), np.pad(tours[0].stops, 1))}


def _synthetic(data: Path) -> list[Case]:
    sizes = [(customers, seed) for customers in range(5, 13) for seed in range(3)]
    return [Case(f"n{n}-{seed}", "", partial(_like_shanmugam, n, seed)) for n, seed in sizes]


def _like_shanmugam(customers: int, seed: int) -> Scenario:
    """Capacity 15, and each customer with its own chances of ordering 0 to 6."""
    random = np.random.default_rng([customers, seed])
    x, y = random.uniform(0, 10, (2, customers + 1))
    chances = random.dirichlet(np.ones(7), customers + 1)
    demand = np.append(0, chances[1:] @ np.arange(7))
    keys = _ONE_TOUR | {"fleet.capacity": 15, "policy.recourse": "preventive"}
    plain = from_tables(pd.DataFrame({"x": x, "y": y, "demand": demand}), set=keys)
    sites = plain.sources.sites.assign(
        distribution=[None] + ["discrete"] * customers,
        values=[None] + [tuple(range(7))] * customers,
        probabilities=[None, *map(tuple, chances[1:])],
    )
    return build(plain.given, replace(plain.sources, sites=sites))


def _expected(scenario: Scenario, tours: list[Tour]) -> Score:
    return {"value": expected_cost(scenario, tours) or math.nan}


_EXPERIMENTS = {
    "experiment_1": {
        "demand": {"distribution": "uniform", "spread": 0.25},
        "travel.distribution": "uniform",
        "travel.spread": 0.2,
        "policy.recourse": "none",
        "prices": {"unmet": 500, "overtime": 100},
    },
    "experiment_2": {"cancellations.probability": 0.5},
}


def _christofides(experiment: str, data: Path) -> list[Case]:
    """The paper's rows with a route limit are not the standard instances, so they stand apart."""
    return [
        Case(
            f"vrpnc{number}",
            "CMT 1-5, 11, 12" if number in (1, 2, 3, 4, 5, 11, 12) else "with a route limit",
            partial(load_scenario, data / "orlib" / f"vrpnc{number}.txt", _EXPERIMENTS[experiment]),
            cost,
        )
        for number, cost in printed("sorensen")[["number", experiment]].itertuples(index=False)
    ]


def _on_fresh_days(scenario: Scenario, tours: list[Tour]) -> Score:
    costs = Replay(scenario).daily_costs(tours, Sampler(scenario, 0), FRESH_DAYS)
    spread = {"std": float(costs.std(ddof=1)), "worst": float(costs.max())}
    return {"value": float(costs.mean()), "planned": planned_cost(scenario, tours)} | spread


_NOMINAL = Column("deterministic", time_factor=1)
_FREE_FLEET = replace(_NOMINAL, changes={"fleet.count": None})  # As for the best known values.
_OURS = Column("stochastic", time_factor=1)
_M1, _MAPM = Column("pso-m1"), Column("mapm")
_GLNPSO, _ILS = (Column("glnpso", runs=10),), (Column("ils", runs=5),)

# fmt: off
TABLES = (
    Table("moghaddam-2", "Moghaddam, Table 2", "augerat", partial(_augerat, "moghaddam-2"),
          _cost_and_unmet, (_M1,), _NOMINAL),
    Table("moghaddam-4", "Moghaddam, Table 4", "augerat", partial(_augerat, "moghaddam-4"),
          _cost_and_unmet, (_M1, Column("pso-m1-robust")),
          replace(_OURS, changes=_perturbed(READINGS["unmet_upward"]))),
    Table("ai-3", "Ai, Table 3", "dethloff", _dethloff,
          _planned, _GLNPSO, replace(_FREE_FLEET, time_factor=5)),
    Table("ai-4", "Ai, Table 4", "salhi-nagy", partial(_salhi_nagy, "ai-4", 0),
          _planned, _GLNPSO, _FREE_FLEET),
    Table("ai-5", "Ai, Table 5", "salhi-nagy", partial(_salhi_nagy, "ai-5", 0),
          _planned, _GLNPSO, _FREE_FLEET),
    Table("ai-7", "Ai, Table 7", "fixed-cost", partial(_salhi_nagy, "ai-7", 100),
          _planned, _GLNPSO, _FREE_FLEET),
    Table("isleyen-6", "İşleyen, Table 6", "small-eil", _small_eil,
          _by_published_recursion, _ILS, Column("exact", {"formula": "published"})),
    Table("isleyen-7", "İşleyen, Table 7", "tsplib", _tsplib,
          _by_published_recursion, _ILS, _OURS),
    Table("shanmugam", "Shanmugam, synthetic", "synthetic", _synthetic, _expected,
          tuple(Column(name, iterations=n) for n in (None, 1000) for name in ("ga", "pso", "hpso")),
          Column("exact")),
    Table("sorensen-3", "Sörensen, Table 3", "experiment-1", partial(_christofides, "experiment_1"),
          _on_fresh_days, (_MAPM, Column("mapm", {"reserve": 0.15})), _OURS),
    Table("sorensen-4", "Sörensen, Table 4", "experiment-2", partial(_christofides, "experiment_2"),
          _on_fresh_days, (_MAPM,), _OURS),
)
# fmt: on
