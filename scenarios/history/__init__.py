"""A model of days, fitted to past orders."""
