"""Comparing names however they are spelt."""

import unicodedata


def folded(text: str) -> str:
    """Only the letters and digits, in lower case and without accents: for comparing names."""
    plain = unicodedata.normalize("NFKD", text.casefold().replace("đ", "d"))
    return "".join(filter(str.isalnum, plain))
