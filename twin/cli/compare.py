"""`twin compare`."""

from typing import TYPE_CHECKING

from twin.cli import options as flags
from twin.cli.terminal import note, print_json, run_study

if TYPE_CHECKING:
    pass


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
    comparison = run_study("compare", locals())
    from twin.cli.tables import print_comparison

    note([*comparison.scenario.notes, *comparison.notes])
    if json:
        print_json(comparison.to_json())
    else:
        print_comparison(comparison)
