"""The formats of public instances."""
