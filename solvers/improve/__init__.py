"""The best few changes to today's routes. Read `search.py` first."""
