"""Analytic costs. `table` lists them."""
