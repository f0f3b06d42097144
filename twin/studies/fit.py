"""`twin.fit`: distributions from past orders, and how well they would have predicted."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, NoPlanError, UnsupportedError
from scenarios.history.model import fit_model, fitted_scenario
from scenarios.load.demands import DRAWN_FROM_HISTORY
from solvers.protocol import Progress, silent
from twin.results.fit import Fit, check_target
from twin.studies.arguments import Changes, ScenarioLike, as_scenario, positive
from twin.studies.backtest import back_test
from twin.studies.strategies import StrategyLike


def fit(
    scenario: ScenarioLike,
    strategies: Sequence[StrategyLike] | None = None,
    *,
    set: Changes = None,
    backtest: bool = True,
    holdout: float = 0.25,
    options: Mapping[str, Any] | None = None,
    days: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    out: str | Path | None = None,
    progress: Progress = silent,
) -> "Fit":
    """Fit the scenario's history, and back-test `strategies` on the last `holdout` of its days.

    `out` is a folder or a .toml file for the fitted scenario. The rest is as for `compare`.
    """
    world = as_scenario(scenario, set)
    past = world.past_orders
    if past is None:
        raise InputError(f'{world.origin}: there is no history. Add [history] file = "orders.csv".')
    if len(past) < 2 or not past.filter(world.ids[world.depot_count :]).to_numpy().any():
        raise InputError(f"{world.origin}: a fit needs customers' orders on two days. Add days.")
    if positive("holdout", holdout) >= 1:
        raise InputError(f"holdout cannot be {holdout:g}. Give a share of the days, such as 0.25.")
    if out is not None:
        check_target(out, world)
    progress("Fitting", 0.0)
    model = fit_model(world, past)
    tested, notes = None, list(model.notes)
    if backtest:
        effort = {"time_limit": time_limit, "iterations": iterations, "workers": workers}
        try:
            tested = back_test(
                world,
                past,
                holdout,
                strategies,
                progress,
                options=options,
                days=days,
                seed=seed,
                **effort,
            )
            notes += [f"Back-test: {note}" for note in tested.notes]
        except (NoPlanError, UnsupportedError) as error:
            notes.append(f"There is no back-test: {str(error).removeprefix('scenario: ')}")
    read = [note for note in world.notes if note != DRAWN_FROM_HISTORY]
    fields: dict[str, Any] = vars(model) | {"notes": (*read, *notes)}
    result = Fit(**fields, source=world, scenario=fitted_scenario(world, model), backtest=tested)
    if out is not None:
        result.save(out)
    return result
