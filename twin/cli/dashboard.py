"""`twin dashboard`. The dashboard builds on this package, so it is started and not imported."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from twin.cli import options as flags

Opening = Annotated[
    Path | None,
    Argument(metavar="[SCENARIO]", help="A scenario, or a folder that --out has written."),
]
Port = Annotated[
    int | None, Option(min=1, max=65535, help="Default: the first free one from 8501.")
]
Browser = Annotated[bool, Option(help="Open the dashboard in a browser.")]
Projects = Annotated[
    Path | None,
    Option(metavar="DIR", help="Where projects are kept. Default: your data folder."),
]


def command(
    scenario: Opening = None,
    set: flags.Set = None,
    port: Port = None,
    browser: Browser = True,
    projects: Projects = None,
) -> None:
    """Open the dashboard in a browser. It serves this computer only."""
    # -P keeps the working folder off the path: it may hold a dashboard.py of the user's own.
    words = [sys.executable, "-P", "-m", "dashboard", *(f"--set={each}" for each in set or ())]
    words += [f"--port={port}"] if port else []
    words += [f"--projects={projects}"] if projects else []
    words += ["--browser"] if browser else []
    words += ["--", str(scenario)] if scenario else []
    if os.name == "posix":
        os.execv(sys.executable, words)
    try:
        raise Exit(subprocess.call(words))
    except KeyboardInterrupt:
        raise Exit(130) from None
