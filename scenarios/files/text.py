"""From a file to its text, however it was saved."""

import codecs
import re
import stat
from pathlib import Path

from scenarios import limits
from scenarios.errors import InputError, suggestion

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["mac_roman", "cp850", "cp874", "cp932", "gb18030", "big5", "cp949"]
_QUOTED = re.compile(r'"""(?s:.*?)"""|"(?:[^"\\\n]|\\.)*+"?|\'[^\'\n]*\'?|#.*')


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    """The contents of an ordinary file of at most `limit` bytes."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: this is a folder or a device. Name a file.")
        limit = limit or limits.FILE_BYTES
        limits.at_most(limit, status.st_size, "bytes", path, "Keep only what is needed.")
        return path.read_bytes()
    except FileNotFoundError:
        beside = sorted(each.name for each in path.parent.glob("[!.]*"))
        advice = suggestion(path.name, beside)
        advice = advice if advice.startswith("Did") else "Check the path."
        raise InputError(f"{path}: there is no such file. {advice}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from None


def read_text(path: Path, limit: int | None = None) -> str:
    return decoded(read_bytes(path, limit), path, [])


def decoded(
    data: bytes, path: Path, notes: list[str], encoding: str | None = None, key: str = ""
) -> str:
    """The text, with plain line ends. A guessed code page is noted, with the `key` that sets it."""
    name = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = name or _unmarked_utf16(data) or ("utf-8" if data[:3] == codecs.BOM_UTF8 else encoding)
    try:
        text = data.decode(name or "utf-8")
    except UnicodeError:
        if name:
            raise InputError(f"{path}: this is not {name} text. Save it as UTF-8.") from None
        name = _code_page(data)
        text = data.decode(name, errors="replace")
        remedy = f'set {key} = "cp1250" or the like' if key else "save it as UTF-8"
        notes.append(
            f"{path.name} is not valid UTF-8 and was read as {name}. If names look wrong, {remedy}."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{path}: this is not text or a workbook. Save it as CSV or xlsx.")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty. Check that it was saved.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """Western, if accents stand among plain letters; a detector is unsure of so little text."""
    from charset_normalizer import from_bytes

    lenient = data[:1_000_000].decode(errors="replace")
    if 0 < 4 * lenient.count("\ufffd") <= len(re.findall("[^\0-\x7f]", lenient)):
        return "utf-8"  # With a few damaged bytes.
    runs = re.findall(rb"[\x80-\xff]+", data[:1_000_000])
    western = b"".join(runs).decode("cp1252", errors="replace")
    if all(len(run) <= 3 for run in runs) and not set(western) & set("\ufffd¹¼½¾¿¥¯ˆ†‡‰ƒ¤¦¨¬¸÷"):
        return "cp1252"
    lines = [line for line in data[:1_000_000].splitlines() if not line.isascii()]
    best = from_bytes(b"\n".join(lines), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def shown(value: object) -> str:
    """A user's value for a message: short, and on one line."""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    text = "".join(each if each.isprintable() else " " for each in text[:61])
    return f"'{text[:60]}…'" if len(text) > 60 else f"'{text}'"


def check_nesting(text: str, path: Path) -> None:
    """Refuse JSON or TOML whose brackets, or dotted keys, go deeper than any real file's."""
    bare = _QUOTED.sub("q", text)
    depth = deepest = 0
    for bracket in re.findall(r"[\[\]{}]", bare):
        depth += 1 if bracket in "[{" else -1
        deepest = max(deepest, depth)
    dots = max(part.count(".") for part in re.split(r"[,=\n]", bare))
    limits.at_most(limits.NESTING, max(deepest, dots), "levels of nesting", path, "Flatten it.")
