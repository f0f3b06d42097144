"""The counter-based generator: a draw is a pure function of (seed, source, subject, day)."""

import hashlib
import math
from collections.abc import Iterable

import numpy as np

from scenarios.compiled import Floats, Keys, inline, lean

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_TAIL = 0.02425


def keys_for(seed: int, source: str, subjects: Iterable[str]) -> Keys:
    """One key for each subject (a site's id, say) of a source of chance (such as "demand")."""
    prefix = f"{seed}\0{source}\0"
    digests = (
        hashlib.blake2b((prefix + subject).encode(), digest_size=8).digest() for subject in subjects
    )
    return np.frombuffer(b"".join(digests), dtype="<u8").astype(np.uint64)


@inline
def scramble(bits: np.uint64) -> np.uint64:
    """SplitMix64's output function (Steele, Lea and Flood 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(key: np.uint64, day: int) -> float:
    """The key's draw for that day, strictly between 0 and 1."""
    bits = scramble(key + np.uint64(day) * _GOLDEN)
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@inline
def leg_key(origin: np.uint64, destination: np.uint64) -> np.uint64:
    """The key of a directed leg, from those of its ends."""
    return scramble(origin + scramble(destination))


@inline
def normal_cdf(score: float) -> float:
    return 0.5 * math.erfc(-score * math.sqrt(0.5))


@inline
def normal_quantile(chance: float) -> float:
    """Acklam's rational approximation; its relative error is below 1.2e-9."""
    return _central_quantile(chance) if _TAIL <= chance <= 1 - _TAIL else _tail_quantile(chance)


@inline
def _central_quantile(chance: float) -> float:
    offset = chance - 0.5
    square = offset * offset
    top = -3.969683028665376e01 * square + 2.209460984245205e02
    top = (top * square - 2.759285104469687e02) * square + 1.383577518672690e02
    top = (top * square - 3.066479806614716e01) * square + 2.506628277459239e00
    bottom = -5.447609879822406e01 * square + 1.615858368580409e02
    bottom = (bottom * square - 1.556989798598866e02) * square + 6.680131188771972e01
    bottom = (bottom * square - 1.328068155288572e01) * square + 1.0
    return top * offset / bottom


@lean
def _tail_quantile(chance: float) -> float:
    root = math.sqrt(-2.0 * math.log(min(chance, 1.0 - chance)))
    top = -7.784894002430293e-03 * root - 3.223964580411365e-01
    top = (top * root - 2.400758277161838e00) * root - 2.549732539343734e00
    top = (top * root + 4.374664141464968e00) * root + 2.938163982698783e00
    bottom = (7.784695709041462e-03 * root + 3.224671290700398e-01) * root + 2.445134137142996e00
    bottom = (bottom * root + 3.754408661907416e00) * root + 1.0
    return top / bottom if chance < 0.5 else -top / bottom


@lean
def fill_uniform(key: np.uint64, first_day: int, out: Floats) -> None:
    """The key's draws for consecutive days."""
    for day in range(len(out)):
        out[day] = uniform(key, first_day + day)


@lean
def fill_normal(key: np.uint64, first_day: int, out: Floats) -> None:
    """The same draws as standard normal scores."""
    # The first loop has no branch and is vectorised; the second mends the one draw in twenty
    # that lies in a tail.
    for day in range(len(out)):
        chance = uniform(key, first_day + day)
        out[day] = _central_quantile(chance) if _TAIL <= chance <= 1 - _TAIL else np.inf
    for day in range(len(out)):
        while out[day] == np.inf:  # With `if`, it is vectorised and every day takes a logarithm.
            out[day] = _tail_quantile(uniform(key, first_day + day))
