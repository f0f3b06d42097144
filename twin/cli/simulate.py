"""`twin simulate`."""

from typing import TYPE_CHECKING

from scenarios.errors import InputError
from twin.cli import options as flags
from twin.cli.terminal import Report, attend, note, print_json

if TYPE_CHECKING:
    from twin.results.run import Run


def command(
    scenario: flags.ScenarioFile,
    plan: flags.PlanFile,
    set: flags.Set = None,
    days: flags.Days = None,
    seed: flags.Seed = 0,
    engine: flags.Engine = "auto",
    precision: flags.Precision = None,
    threshold: flags.Threshold = None,
    workers: flags.Workers = None,
    out: flags.OutFolder = None,
    events: flags.Events = False,
    json: flags.Json = False,
) -> None:
    """Drive one plan through sampled days."""

    def work(progress: Report) -> "Run":
        from scenarios.settings.overrides import parse_assignments
        from twin.studies.simulate import simulate

        if events and out is None:
            raise InputError("--events writes a file. Add --out DIR.")
        return simulate(
            scenario,
            plan,
            set=parse_assignments(set or ()),
            days=days,
            seed=seed,
            engine=engine,
            precision=precision,
            threshold=threshold,
            events=events,
            workers=workers,
            out=out,
            progress=progress,
        )

    run = attend(work)
    from twin.cli.tables import print_run

    note([*run.scenario.notes, *run.notes])
    if json:
        print_json(run.to_json())
    else:
        print_run(run)
