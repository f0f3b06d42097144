"""The scenario that draws days from a fitted model."""

import pandas as pd

from scenarios.history.model import fit_model, fitted_scenario
from scenarios.scenario import Scenario


def fitted_to(scenario: Scenario, past: pd.DataFrame, recent: bool = True) -> Scenario:
    """The scenario with a model of the days `past`, rows of `past_orders`, for its history."""
    return fitted_scenario(scenario, fit_model(scenario, past))
