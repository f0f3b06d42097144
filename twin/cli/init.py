"""`twin init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scenarios.errors import InputError
from scenarios.examples import DEFAULT, EXAMPLES, copy_example
from scenarios.spelling import quoted
from twin.cli.terminal import console, fail


def command(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to put the copy.")],
    example: Annotated[str, Option(metavar="NAME", help=f"{', '.join(EXAMPLES)}.")] = DEFAULT,
) -> None:
    """Copy an example to edit."""
    try:
        written = copy_example(example, folder)
    except InputError as error:
        fail(str(error))
    scenario = quoted((folder / "scenario.toml").as_posix())
    console().print(EXAMPLES[example], style="bold")
    console().print(f"Wrote {', '.join(path.name for path in written)} in {folder}.")
    console().print(f"\nNext:\n  twin check {scenario}\n  twin compare {scenario}")
