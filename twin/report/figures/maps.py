"""Maps of sites and of routes."""

from itertools import pairwise

import numpy as np
from plotly.graph_objects import Figure

from scenarios.compiled import Floats
from scenarios.layout import DELIVERED, PICKED_UP
from scenarios.scenario import Scenario
from scenarios.tours import left_out, path_of, tours_of
from twin.report.figures.ground import MARGIN, Ground
from twin.report.parts.style import GREY, RISK_SCALE, TEAL, colour_bar, faded, hover
from twin.report.parts.words import amounts_in, ordering_words, percent, site_name, window
from twin.report.routes import route_title
from twin.results.run import Run


def sites(scenario: Scenario) -> Figure:
    """Each customer's area grows with its usual order."""
    ground, customers = Ground(scenario), scenario.customers
    amounts = scenario.amounts[:, 0, scenario.depot_count :].sum(axis=0)
    sizes = ground.dot_size * (0.6 + 1.4 * np.sqrt(amounts / (amounts.max() or 1.0)))
    texts = [
        hover(
            site_name(scenario, site),
            f"Usual order {amounts_in(scenario, scenario.amounts[DELIVERED, :, site])}",
            f"Usual pickup {amounts_in(scenario, scenario.amounts[PICKED_UP, :, site])}"
            * bool(scenario.pickup[site]),
            ordering_words(scenario, site),
            f"Open {window(scenario, site)}" if window(scenario, site) else "",
        )
        for site in customers
    ]
    return ground.figure([ground.dots(customers, faded(TEAL, 0.7), "customer", texts, size=sizes)])


def routes(run: Run, colour: str, most_risk: float, weekday: str | None = None) -> Figure:
    """The plan, with each stop's chance of running short on a scale that ends at `most_risk`.

    A weekly plan is drawn for one `weekday`.
    """
    scenario, plan = run.scenario, run.plan
    if weekday:
        scenario, plan = scenario.on(weekday), plan.on(weekday)
    ground, tours, depots = Ground(run.scenario), tours_of(scenario, plan), scenario.depot_count
    between: list[Floats] = []
    stems: list[Floats] = []
    places: dict[int, str] = {}
    for name, route, tour in zip(plan.names, plan.routes, tours, strict=True):
        for leg in pairwise(path_of(scenario, tour).tolist()):
            (stems if min(leg) < depots else between).append(ground.leg(*leg))
        for at, customer in enumerate(route.customers):
            trip = f", trip {1 + sum(at >= each for each in route.reloads)}" * bool(route.reloads)
            places[scenario.number_of[customer]] = f"{route_title(name)}{trip}, stop {at + 1}"
    customers = np.array(sorted(places), dtype=int)
    chances = run.customers["failures"].to_numpy()[customers - depots]
    order = np.argsort(chances, kind="stable")  # The riskiest on top.
    chances, customers, most = chances[order], customers[order], most_risk or 1.0
    texts = [
        hover(site_name(scenario, site), places[site], f"Runs short on {percent(chance)} of days")
        for site, chance in zip(customers, chances, strict=True)
    ]
    crowded, missing = len(customers) > 300, left_out(scenario, tours)
    reasons = [hover(site_name(scenario, site), "Left out") for site in missing]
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
            ground.dots(missing, GREY, "left out" * bool(reasons), reasons, symbol="x"),
        ],
        showlegend=bool(reasons),
        margin=MARGIN | {"r": 76 if most_risk > 0 else 16, "t": 44 if reasons else 16},
    )
