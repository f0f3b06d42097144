"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ScenarioFile = Annotated[
    Path, Argument(metavar="SCENARIO", help="A TOML file, a benchmark instance or a sites table.")
]
PlanFile = Annotated[Path, Argument(metavar="PLAN", help="A .json, .csv, .sol or .tour file.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a scenario key, such as demand.cv=0.3."),
]
Options = Annotated[
    list[str] | None, Option("--option", metavar="NAME=VALUE", help="An option of the solver.")
]
Strategies = Annotated[
    list[str] | None,
    Option(
        "--strategy",
        metavar="SOLVER[:RECOURSE]",
        help="A solver or a plan file, and its recourse. Repeat it; the first is the baseline.",
    ),
]
Days = Annotated[
    int | None, Option(help="Days to simulate. Default: 10,000, or 1,000 with the event engine.")
]
Seed = Annotated[int, Option(help="The same seed gives the same days.")]
Engine = Annotated[str, Option(metavar="auto|events|fast", help="What drives the days.")]
Precision = Annotated[
    float | None,
    Option(help="Run until mean cost is known to this share of itself (0.001), or for --days."),
]
Threshold = Annotated[
    float | None, Option(help="Also give the chance that a day costs more than this.")
]
Events = Annotated[bool, Option("--events", help="Write the event log into --out.")]
TimeLimit = Annotated[float | None, Option(help="Seconds for each solve, compiling apart.")]
Iterations = Annotated[
    int | None, Option(help="Iterations for each solve. Unlike a time limit, this repeats exactly.")
]
Repeats = Annotated[
    int, Option(metavar="N", help="Solve with N seeds, to compare the solvers and not just plans.")
]
Workers = Annotated[int | None, Option(help="Cores to use. Default: all.")]
OutFolder = Annotated[Path | None, Option("--out", metavar="DIR", help="Save the results here.")]
Json = Annotated[bool, Option("--json", help="Print JSON instead of a table.")]
