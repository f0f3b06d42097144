"""What the sites table adds to a history: delivery days, and customers who have yet to order."""

import numpy as np
import pandas as pd

from scenarios.compiled import Flags
from scenarios.errors import listing
from scenarios.history.past import Past
from scenarios.load.measures import with_leading_amounts
from scenarios.scenario import Scenario
from scenarios.settings.inputs import WEEKDAYS


def allowed_days(past: Past, scenario: Scenario, ids: pd.Index) -> Flags:
    """(weekdays, customers): those that the sites table names, and any with a past order."""
    named = scenario.sources.sites.set_index("id").reindex(ids, columns=["weekdays"])["weekdays"]
    allowed = [
        [not (isinstance(own, tuple) and own) or WEEKDAYS[day] in own for own in named]
        for day in past.open_days
    ]
    return np.array(allowed or [[True] * len(ids)]) | (past.by_weekday(past.ordered) > 0)


def use_stated_demands(
    customers: pd.DataFrame,
    chances: pd.DataFrame,
    allowed: Flags,
    scenario: Scenario,
    notes: list[str],
) -> None:
    """A customer without a past order is new if the sites table gives it a demand."""
    sites = with_leading_amounts(scenario.sources.sites, scenario.measures, []).set_index("id")
    stated = sites.reindex(customers.index, columns=["demand", "order_probability"]).astype(float)
    unseen = customers["orders"] == 0
    if (new := unseen & (stated["demand"] > 0)).any():
        customers.loc[new, "mean"] = stated["demand"][new]
        usual, own = chances[~unseen].mean().to_numpy(), stated[["order_probability"]].to_numpy()
        chances.loc[new] = (np.where(np.isnan(own), usual, own) * allowed.T)[new]
        notes.append(
            f"{listing(customers.index[new])} has no past order, so it keeps its stated demand and "
            "orders as often as the others, unless it has an order_probability."
        )
    collected = unseen & ~new & (scenario.pickup[scenario.depot_count :] > 0)
    customers.loc[collected, ["mean", "cv", "distribution"]] = 0.0, 0.0, "fixed"
    chances.loc[collected] = 0.0
    customers["chance"] = chances.mean(axis=1)
    if (idle := unseen & ~new & ~collected).any():
        notes.append(
            f"{listing(customers.index[idle])} has no past order, and will seldom have one."
        )
