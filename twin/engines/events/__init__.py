"""The SimPy model: depots, vehicles, the dispatcher, policies, and the log of events."""
