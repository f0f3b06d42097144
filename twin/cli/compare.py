"""`twin compare`."""

from twin.cli import options as flags
from twin.cli.terminal import run_study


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
    repeats: flags.Repeats = 1,
    workers: flags.Workers = None,
    out: flags.OutFolder = None,
    events: flags.Events = False,
    json: flags.Json = False,
) -> None:
    """Plan, drive the plans through the same days, and compare."""
    comparison = run_study("compare", locals())
    from twin.cli.comparison_tables import show_comparison

    show_comparison(comparison, json)
