"""Maps of sites and of routes."""

from itertools import pairwise

import numpy as np
from plotly.graph_objects import Figure

from scenarios.scenario import Scenario
from scenarios.tours import tours_of
from twin.report.figures.ground import Ground
from twin.report.parts.style import RISK_SCALE, TEAL, colour_bar, faded, hover
from twin.report.parts.words import clock, number, percent, site_name
from twin.results.run import Run


def sites(scenario: Scenario) -> Figure:
    """Each customer's area grows with its usual order."""
    ground, customers = Ground(scenario), scenario.customers
    amounts = (scenario.demand + scenario.pickup)[scenario.depot_count :]
    sizes = ground.dot_size * (0.6 + 1.4 * np.sqrt(amounts / (amounts.max() or 1.0)))
    texts = [
        hover(
            site_name(scenario, site),
            f"Usual order {number(scenario.demand[site])}",
            f"Usual pickup {number(scenario.pickup[site])}" if scenario.pickup[site] else "",
            f"Open {window(scenario, site)}" if window(scenario, site) else "",
        )
        for site in customers
    ]
    return ground.figure([ground.dots(customers, faded(TEAL, 0.7), "customer", texts, size=sizes)])


def window(scenario: Scenario, site: int) -> str:
    opens, closes = scenario.earliest[site], scenario.latest[site]
    if np.isfinite(closes):
        return f"{clock(opens)}–{clock(closes)}"
    return f"from {clock(opens)}" if opens else ""


def routes(run: Run, colour: str, most_risk: float) -> Figure:
    """The plan, with each stop's chance of running short on a scale that ends at `most_risk`."""
    scenario, ground = run.scenario, Ground(run.scenario)
    between, stems, places = [], [], dict[int, str]()
    for route, (stops, vehicle, _) in enumerate(tours_of(scenario, run.plan), start=1):
        depot = scenario.fleet[vehicle].depot
        legs = [ground.leg(*leg) for leg in pairwise([depot, *stops, depot])]
        between += legs[1:-1]
        stems += [legs[0], legs[-1]]
        places |= {site: f"Route {route}, stop {at}" for at, site in enumerate(stops, start=1)}
    chances = run.customers["failures"].to_numpy()
    order = np.argsort(chances, kind="stable")  # The riskiest on top.
    chances, customers, most = chances[order], order + scenario.depot_count, most_risk or 1.0
    texts = [
        hover(site_name(scenario, site), places[site], f"Runs short on {percent(chance)} of days")
        for site, chance in zip(customers, chances, strict=True)
    ]
    crowded = len(customers) > 300
    return ground.figure(
        [
            ground.lines(stems, faded(colour, 0.12 if crowded else 0.3), width=1),
            ground.lines(between, colour, width=1 if crowded else 1.7),
            ground.dots(
                customers,
                100 * chances,
                texts=texts,
                size=ground.dot_size * (0.8 + 1.4 * np.sqrt(chances / most)),
                colorscale=RISK_SCALE,
                cmin=0,
                cmax=100 * most,
                showscale=most_risk > 0,
                colorbar=colour_bar("Runs short (% of days)"),
            ),
        ],
        showlegend=False,
    )
