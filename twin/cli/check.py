"""`twin check`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from twin.cli import options as flags
from twin.cli.terminal import console, fail, print_json, run_study

if TYPE_CHECKING:
    from twin.studies.check import Check

_MOST_REASONS = 20


def command(
    scenario: flags.ScenarioFile,
    set: flags.Set = None,
    time_limit: Annotated[
        float | None,
        Option(help="Seconds to look for a plan, if the fleet is limited. Default: 3."),
    ] = None,
    json: flags.Json = False,
) -> None:
    """Say what was read and assumed, and whether a plan can exist."""
    result = run_study("check", locals())
    if json:
        print_json(result.to_json())
    else:
        _print_check(result)
    if reasons := result.impossibilities:
        rest = len(reasons) - _MOST_REASONS
        lines = [*reasons[:_MOST_REASONS], *[f"--json lists {rest:,} more."] * (rest > 0)]
        fail("\n".join([f"{result.scenario.origin}: no plan can exist.", *lines]))


def _print_check(result: "Check") -> None:
    from scenarios.errors import WARNING
    from twin.cli.listings import print_listing

    console().print(result.scenario.name, style="bold")
    print_listing(result.facts.items())
    print_listing(("Note", note) for note in result.notes)
    warnings = [each.removeprefix(WARNING) for each in result.warnings]
    print_listing((("Warning", each) for each in warnings), style="yellow")
    if not result.impossibilities:
        console().print(f"\n{result.verdict}", style="bold")
