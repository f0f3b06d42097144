"""The search for real fleets. Only a scenario that needs it compiles it.

state.py      what it keeps beside the plain search's arrays; problem.py makes that from a scenario
cargo.py      loads by trip and measure
routes.py     a route's running figures, and taking a step back
insertion.py  where a customer costs least, with or without a new reload
recreate.py   tidying routes, putting customers back, and leaving some out
moves.py      taking a plan apart
annealing.py  the main loop; search.py runs it
"""
