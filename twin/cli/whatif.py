"""`twin whatif`."""

from itertools import chain
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import twin
from scenarios.errors import InputError
from twin.cli import options as flags
from twin.cli.terminal import Report, arguments_of, attend, note, print_json

if TYPE_CHECKING:
    from twin.results.whatif.study import Study

Vary = Annotated[
    list[str] | None,
    Option(
        metavar="KEY=V1,V2,...",
        help="A key's values: a list, 6..9, or FROM:TO:STEP. Repeat it for a grid. "
        "The keys add, remove and move.ID edit the sites.",
    ),
]
Cases = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="A [[case]] of the scenario file. Default: all, if no --vary."),
]
Sensitivity = Annotated[
    bool, Option("--sensitivity", help="Rank the inputs, or those of --vary, one at a time.")
]
Step = Annotated[
    float | None, Option(help="The share by which --sensitivity moves an input. Default: 0.2.")
]
BreakEven = Annotated[
    str | None, Option(metavar="KEY=LOW..HIGH", help="Find where two strategies do equally well.")
]
SizeFleet = Annotated[
    float | None, Option(metavar="SERVICE", help="Find the fewest vehicles for this level (0.98).")
]
Measure = Annotated[
    str | None,
    Option(metavar="NAME", help="Of --size-fleet: first_time (default), delivered or clean_days."),
]
Vehicle = Annotated[str | None, Option(metavar="NAME", help="The type that --size-fleet counts.")]
KeepOnly = Annotated[bool, Option("--keep-only", help="Keep today's plans, and do not re-plan.")]
ReplanWith = Annotated[
    str | None, Option(metavar="SOLVER", help="The solver that re-plans a given plan.")
]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]


def command(
    scenario: flags.ScenarioFile,
    vary: Vary = None,
    case: Cases = None,
    sensitivity: Sensitivity = False,
    step: Step = None,
    break_even: BreakEven = None,
    size_fleet: SizeFleet = None,
    measure: Measure = None,
    vehicle: Vehicle = None,
    strategy: flags.Strategies = None,
    keep_only: KeepOnly = False,
    replan_with: ReplanWith = None,
    set: flags.Set = None,
    option: flags.Options = None,
    days: flags.Days = None,
    seed: flags.Seed = 0,
    engine: flags.Engine = "auto",
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    workers: flags.Workers = None,
    cluster: Cluster = None,
    out: flags.OutFolder = None,
    json: flags.Json = False,
) -> None:
    """Change the scenario, and see what keeping today's plan and re-planning would cost.

    Each finished case is saved in --out at once, and the same command resumes.
    """
    given = {flag: value for flag, value in locals().items() if flag != "scenario"}
    own = {flag: given.pop(flag[2:].replace("-", "_")) for flag in _OWN_FLAGS}

    def work(progress: Report) -> "Study":
        _refuse_mixtures(
            [key for key, each in own.items() if each is not None and each is not False]
        )
        shared: dict[str, Any] = arguments_of(given) | {"progress": progress}
        if size_fleet is not None:
            shared |= {"measure": measure or "first_time", "vehicle": vehicle}
            return twin.size_fleet(scenario, size_fleet, **shared)
        shared["replan"] = replan_with or not keep_only
        if break_even is not None:
            return twin.break_even(scenario, *_span(break_even), **shared)
        keys = _varied(vary or [], bare=sensitivity)
        if sensitivity:
            return twin.sensitivity(scenario, keys, step=0.2 if step is None else step, **shared)
        return twin.what_if(scenario, keys, cases=case, **shared)

    study = attend(work)
    from twin.cli.whatif_tables import print_study

    note(study.notes)
    if json:
        print_json(study.to_json())
    else:
        print_study(study)


# For each question, the flags that it can use.
_QUESTIONS = {
    "--sensitivity": ("--vary", "--step", "--keep-only", "--replan-with"),
    "--break-even": ("--keep-only",),
    "--size-fleet": ("--measure", "--vehicle"),
    None: ("--vary", "--case", "--keep-only", "--replan-with"),
}
_OWN_FLAGS = dict.fromkeys(filter(None, chain(_QUESTIONS, *_QUESTIONS.values())))


def _refuse_mixtures(given: list[str]) -> None:
    question = next((flag for flag in given if flag in _QUESTIONS), None)
    for flag in given:
        if flag != question and flag not in _QUESTIONS[question]:
            if question:
                raise InputError(f"{flag} does not go with {question}. Leave one out.")
            owner = next(name for name, own in _QUESTIONS.items() if flag in own)
            raise InputError(f"{flag} belongs to {owner}. Add that, or leave it out.")
    if "--keep-only" in given and "--replan-with" in given:
        raise InputError("--replan-with does not go with --keep-only. Leave one out.")


def _varied(texts: list[str], bare: bool) -> dict[str, str | None]:
    """With `bare`, a key may come without values."""
    keys: dict[str, str | None] = {}
    for text in texts:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not key or not (values or (bare and not equals)):
            raise InputError(f"--vary {text}: write it as KEY=V1,V2, such as demand.scale=1.1,1.2.")
        if key in keys:
            raise InputError(f"--vary names {key} twice. List all its values in one.")
        keys[key] = values or None
    return keys


def _span(text: str) -> tuple[str, float, float]:
    key, _, values = text.partition("=")
    try:
        low, high = map(float, values.replace("..", ",").replace(":", ",").split(","))
    except ValueError:
        raise InputError(
            f"--break-even {text}: write it as KEY=LOW..HIGH, such as prices.unmet=0..500."
        ) from None
    return key.strip(), low, high
