"""`twin compare`."""

from typing import TYPE_CHECKING

from scenarios.errors import InputError
from twin.cli import options as flags
from twin.cli.terminal import Report, attend, note, print_json

if TYPE_CHECKING:
    from twin.results.comparison import Comparison


def command(
    scenario: flags.ScenarioFile,
    strategy: flags.Strategies = None,
    set: flags.Set = None,
    option: flags.Options = None,
    days: flags.Days = None,
    seed: flags.Seed = 0,
    engine: flags.Engine = "auto",
    precision: flags.Precision = None,
    threshold: flags.Threshold = None,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    workers: flags.Workers = None,
    out: flags.OutFolder = None,
    events: flags.Events = False,
    json: flags.Json = False,
) -> None:
    """Plan, drive the plans through the same days, and compare."""

    def work(progress: Report) -> "Comparison":
        from scenarios.settings.overrides import parse_assignments
        from twin.studies.compare import compare

        if events and out is None:
            raise InputError("--events writes a file. Add --out DIR.")
        return compare(
            scenario,
            strategy,
            set=parse_assignments(set or ()),
            options=parse_assignments(option or (), "--option"),
            days=days,
            seed=seed,
            engine=engine,
            precision=precision,
            threshold=threshold,
            events=events,
            time_limit=time_limit,
            iterations=iterations,
            workers=workers,
            out=out,
            progress=progress,
        )

    comparison = attend(work)
    from twin.cli.tables import print_comparison

    note([*comparison.scenario.notes, *comparison.notes])
    if json:
        print_json(comparison.to_json())
    else:
        print_comparison(comparison)
