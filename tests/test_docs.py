"""The manual: its examples run, its scenario files are valid, and its links lead somewhere."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

from scenarios.settings import Settings
from scenarios.settings.base import validated
from twin.cli import build_app

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pytestmark = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def test_examples_run(page, tmp_path, monkeypatch):
    """The examples' own assertions, and any error, fail this."""
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    for block in blocks(page, "toml"):
        validated(Settings, tomllib.loads(block), page.name)


def test_commands_and_flags_exist(page):
    commands = get_command(build_app()).commands
    text = page.read_text("utf-8").replace("\\\n", " ")
    for line in re.findall(r"^(?:    )?twin ([a-z].*)", text, re.M):
        name, *words = shlex.split(line, comments=True)
        known = {flag for each in commands[name].params for flag in each.opts + each.secondary_opts}
        assert {word for word in words if word.startswith("--")} <= known, line


def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
