"""Distances on the globe and along streets."""
