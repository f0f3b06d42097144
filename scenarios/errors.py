"""The errors that are the input's fault, and help with wording them."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message says where, which value, and what to do about it."""


class UnsupportedError(InputError):
    """The scenario is valid, but this solver, formula or engine cannot model it."""


class NoPlanError(InputError):
    """No plan was found. `proven` tells "impossible" from "not found in time"."""

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message)
        self.proven = proven


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to `word`, or lists the choices."""
    names = list(choices)
    if nearest := get_close_matches(word, names, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {listing(names, most=20)}." if names else "There is none to choose from."


def listing(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


WARNING = "Warning: "  # What a note starts with if it is one.
