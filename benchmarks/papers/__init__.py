"""The five papers' tables, reproduced. `python -m benchmarks.papers --help` says how."""
