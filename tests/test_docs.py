"""The manual: its examples run, its scenario files are valid, and its links lead somewhere."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

from scenarios.settings import Settings
from scenarios.settings.base import validated
from tests import manual
from tests.scenarios.test_features import all_keys
from twin.cli import build_app

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(found):
    """A case for each page on which there is something to check."""
    return pytest.mark.parametrize("page", [x for x in PAGES if found(x)], ids=lambda x: x.name)


def command_lines(page):
    return re.findall(
        r"^(?:    )?twin ([a-z].*)", page.read_text("utf-8").replace("\\\n", " "), re.M
    )


def links(page):
    return re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text("utf-8"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pages_with(lambda page: blocks(page, "python") or blocks(page, "toml"))
def test_examples_run(page, tmp_path, monkeypatch):
    """The examples' own assertions, and any error, fail this."""
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    for block in blocks(page, "toml"):
        validated(Settings, tomllib.loads(block), page.name)


@pages_with(command_lines)
def test_commands_and_flags_exist(page):
    commands = get_command(build_app()).commands
    for line in command_lines(page):
        name, *words = shlex.split(line, comments=True)
        known = {flag for each in commands[name].params for flag in each.opts + each.secondary_opts}
        assert {word for word in words if word.startswith("--")} <= known, line


@pages_with(links)
def test_links_lead_somewhere(page):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("name", manual.GENERATED)
def test_generated_pages_are_up_to_date(name):
    """If not, run `python -m tests.manual`."""
    written = (manual.DOCS / name).read_text("utf-8").partition(manual.MARK)[2]
    assert written == manual.GENERATED[name]()


@pytest.mark.parametrize(
    "thing", [*manual.FUNCTIONS, *manual.CLASSES, *manual.RESULTS], ids=lambda x: x.__name__
)
def test_every_argument_and_attribute_is_explained(thing):
    explained = {name.strip(" *") for names in manual.explained(thing) for name in names.split(",")}
    assert thing.__doc__
    assert set(manual.inputs_of(thing)) - explained == set()
    members = manual.members_of(thing) if isinstance(thing, type) else {}
    assert [name for name, member in members.items() if not member.__doc__] == []


def test_every_key_is_in_the_manual():
    text = " ".join(page.read_text("utf-8") for page in PAGES)
    code = re.findall(r"```.*?```|`[^`]+`", text, re.S)  # Whole fences first, or backticks mispair.
    words = set(re.findall(r"\w+", " ".join(code)))
    assert [key for key in all_keys() if key.rpartition(".")[2] not in words] == []


def test_the_code_map_has_each_folder():
    packages = ("scenarios", "solvers", "twin", "dashboard")
    folders = [
        x.parent.relative_to(ROOT) for name in packages for x in (ROOT / name).rglob("__init__.py")
    ]
    text = (ROOT / "docs" / "code.md").read_text("utf-8")
    assert [folder for folder in folders if f"| `{folder.as_posix()}/`" not in text] == []
