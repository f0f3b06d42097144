"""Scenario in, plan out. `solvers.registry` holds the table of names."""
