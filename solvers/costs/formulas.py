"""The formulas under their earlier name. New programs take them from `twin`."""

from solvers.formulas.table import FORMULAS, Formula, Prediction, expected_cost

__all__ = ["FORMULAS", "Formula", "Prediction", "expected_cost"]
