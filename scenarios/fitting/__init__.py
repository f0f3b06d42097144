"""Distributions from past orders."""
