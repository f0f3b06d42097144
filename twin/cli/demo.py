"""`twin demo`."""

from scenarios.examples import example_path
from twin.cli import compare
from twin.cli import options as flags
from twin.cli.terminal import console


def command(
    set: flags.Set = None,
    days: flags.Days = None,
    seed: flags.Seed = 0,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    workers: flags.Workers = None,
    out: flags.OutFolder = None,
    json: flags.Json = False,
) -> None:
    """Compare strategies on the embedded example."""
    compare.command(example_path(), **locals())
    console(stderr=True).print("\nNext: twin dashboard, or twin init DIR for a copy to edit.")
