"""Names however they are spelt, and times as people read them."""

import os
import re
import shlex
import unicodedata


def folded(text: str) -> str:
    """Only the letters and digits, in lower case and without accents: for comparing names."""
    plain = unicodedata.normalize("NFKD", text.casefold().replace("đ", "d"))
    return "".join(filter(str.isalnum, plain))


def clock(minutes: float) -> str:
    """A time of day. Hours go on past 24."""
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def quoted(word: str) -> str:
    """A word of a command line that cmd.exe, PowerShell and Unix shells all take as it is."""
    if re.fullmatch(r"[\w@+=:./-]+", word):
        return word
    return shlex.quote(word) if os.name == "posix" and set(word) & set('"$`\\!') else f'"{word}"'
