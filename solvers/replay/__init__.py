"""The compiled replay of sampled days."""
