"""A stream of random numbers for kernels, on the counter-based generator."""

import numpy as np

from scenarios.chance.generator import keys_for, uniform
from scenarios.compiled import Keys, inline


def stream_of(seed: int) -> Keys:
    """A key, and how many draws have been made."""
    return np.array([keys_for(seed, "search", ["stream"])[0], 0], dtype=np.uint64)


@inline
def draw(stream: Keys) -> float:
    """Strictly between 0 and 1."""
    stream[1] += np.uint64(1)
    return uniform(stream[0], stream[1])


@inline
def pick(stream: Keys, count: int) -> int:
    """One of 0 to `count - 1`."""
    return int(draw(stream) * count)
