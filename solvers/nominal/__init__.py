"""The solvers that plan on averages, with PyVRP."""
