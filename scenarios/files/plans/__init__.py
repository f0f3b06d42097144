"""The formats of plans."""
