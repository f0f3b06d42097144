"""Names however they are spelt, and times as people read them."""

import unicodedata


def folded(text: str) -> str:
    """Only the letters and digits, in lower case and without accents: for comparing names."""
    plain = unicodedata.normalize("NFKD", text.casefold().replace("đ", "d"))
    return "".join(filter(str.isalnum, plain))


def clock(minutes: float) -> str:
    """A time of day. Hours go on past 24."""
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))
