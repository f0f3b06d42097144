"""The keywords and sections of a TSPLIB or VRPLIB file, before they mean anything."""

import re
from pathlib import Path

import numpy as np

from scenarios import limits
from scenarios.compiled import Floats
from scenarios.errors import InputError, listing
from scenarios.files.benchmarks.instance import Line
from scenarios.files.text import shown

_HEADING = re.compile(r"([A-Z_]+_SECTION)\b\s*:?(.*)|([A-Z][A-Z_0-9 ]*?)\s*[:=](.*)", re.IGNORECASE)
_BARE = re.compile(r"()()([A-Z][A-Z_]+)\s+(.*)")


def has_sections(head: str) -> bool:
    pattern = r"^[ \t]*([A-Z_]+_SECTION\b|DIMENSION\s*:)"
    return bool(re.search(pattern, head, re.MULTILINE | re.IGNORECASE))


class KeywordFile:
    """A file's keywords, and the lines of each section."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.keywords: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        current: list[Line] | None = None
        for number, raw in enumerate(text.split("\n"), start=1):
            content = raw.strip()
            if not content or content.startswith(("#", "//")):
                continue
            if content.upper() == "EOF":
                break
            heading = content[0].isalpha() and (_HEADING.match(content) or _BARE.match(content))
            if heading:
                current = self._open(heading, number)
            elif current is None:
                line = Line(path, number, [])
                raise line.error(f"{shown(content)} is in no section. Write KEYWORD : value.")
            else:
                current.append(Line(path, number, [content]))

    def _open(self, heading: re.Match[str], number: int) -> list[Line] | None:
        name = (heading[1] or heading[3]).upper()
        line = Line(self.path, number, [(heading[2] or heading[4] or "").strip()])
        if name == "COMMENT" and name in self.keywords:
            return None
        if name in self.sections or name in self.keywords:
            raise line.error(f"{name} is there twice. Keep one.")
        if heading[1]:
            return self.sections.setdefault(name, [line] if line.words[0] else [])
        self.keywords[name] = line
        if name == "DIMENSION":
            limits.few_enough_sites(self.dimension, self.path)
        return None

    def text(self, keyword: str) -> str:
        return self.keywords[keyword].words[0].strip("\"'") if keyword in self.keywords else ""

    def word(self, keyword: str) -> str:
        return "".join(self.text(keyword).upper().split()[:1])

    def number(self, keyword: str) -> float | None:
        line = self.keywords.get(keyword)
        return line.value(self.text(keyword), keyword) if line else None

    @property
    def dimension(self) -> int:
        size = self.number("DIMENSION")
        if size is None or size < 2 or size % 1:
            raise InputError(
                f"{self.path}: DIMENSION is missing or wrong. Give the count of nodes."
            )
        return int(size)

    def lines(self, section: str) -> list[Line]:
        return [line._replace(words=line.words[0].split()) for line in self.sections[section]]

    def stream(self, section: str) -> Floats:
        """A section's numbers, however they are spread over lines."""
        parts = [np.empty(0)]
        for line in self.sections[section]:
            words = line.words[0].split()
            try:
                parts.append(np.array(words, dtype=float))
            except ValueError:
                parts.append(np.array([np.nan]))
            if not (np.abs(parts[-1]) <= 1e15).all():
                parts[-1] = np.array(line._replace(words=words).values(signed=True))
        return np.concatenate(parts)

    def by_node(self, section: str, layout: str, first: int) -> Floats:
        """A row for each node from `first` on, less its number, whatever order they came in."""
        size, width = self.dimension, len(layout.split()) + 1
        rows: dict[int, list[float]] = {}
        for whole in self.lines(section):
            if whole.words == ["-1"]:
                continue
            step = width if len(whole.words) == size * width else len(whole.words)
            for start in range(0, len(whole.words), step):
                line = whole._replace(words=whole.words[start : start + step])
                node, *values = line.values(f"node {layout}")
                if node % 1 or not first <= node < first + size:
                    raise line.error(
                        f"{section} has node {node:g}, but DIMENSION is {size}. Correct either."
                    )
                if node in rows:
                    raise line.error(f"{section} has node {node:g} twice. Keep one row.")
                rows[int(node)] = values
        if missing := [node for node in range(first, first + size) if node not in rows]:
            raise InputError(
                f"{self.path}: {section} has no row for node {listing(missing)}, and DIMENSION is "
                f"{size}. Add what is missing, or correct DIMENSION."
            )
        return np.array([rows[node] for node in sorted(rows)])
