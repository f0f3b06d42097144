"""Simulations, comparisons and the statistics that describe them."""
