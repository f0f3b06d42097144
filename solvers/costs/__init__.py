"""What a route costs: formulas, the compiled replay of sampled days, and risk measures."""
