"""Distributions, and the generator that gives every plan the same draws."""
