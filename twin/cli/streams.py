"""Output to a file or a pipe, whose encoding on Windows lacks most letters and signs."""

import codecs
import io
import sys
import unicodedata

_SPELT = {"±": "+/-", "×": "x", "–": "-", "−": "-", "…": "...", "©": "(c)", "€": "EUR", "·": "-"}
_SPELT |= {"Ł": "L", "ł": "l", "Đ": "D", "đ": "d", "ı": "i", "Ø": "O", "ø": "o", "ß": "ss"}


def never_fail_to_print() -> None:
    """What the encoding lacks is spelt with plain letters, or else by its number."""
    codecs.register_error("spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    plain = (
        _SPELT.get(letter)
        or unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    )
    return plain or ascii(letter)[1:-1], error.start + 1
