"""The earlier home of the formulas, which programs still import."""
