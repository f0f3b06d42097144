"""The methods of five papers, one package each, on shared parts.

scope.py         what a paper's model lacks, as refusals and notes
search.py        iterations, the time limit, Ctrl-C and the record of convergence
chance.py        random numbers inside kernels
routes.py        a fleet's routes as arrays; problem.py makes them from a scenario
moves.py         insertion, exchange and 2-opt on those routes
permutations.py  operators on one tour
swarm.py         the particle swarm's step; flight.py has its options and its loop
"""
