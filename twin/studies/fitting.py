"""`twin.fit`: distributions from past orders, and how well they would have predicted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.demands import DRAWN_FROM_HISTORY
from scenarios.errors import InputError, NoPlanError, UnsupportedError
from scenarios.files.plans import strict_json
from scenarios.files.safe_csv import write_csv
from scenarios.fitting.model import DemandModel, fit_model, fitted_scenario
from scenarios.saving import save_scenario, target_of
from scenarios.scenario import Scenario
from solvers.protocol import Progress, silent
from twin.studies.backtest import Backtest, back_test, day_names
from twin.studies.inputs import Changes, ScenarioLike, as_scenario, positive
from twin.studies.run import RESULT_FORMAT
from twin.studies.saving import write_json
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
        _check_target(out, world)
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


@dataclass(frozen=True, eq=False, repr=False)
class Fit(DemandModel):
    """The model of the history of `source`, and the `scenario` that draws days from it."""

    source: Scenario
    scenario: Scenario
    backtest: Backtest | None

    def __repr__(self) -> str:
        return (
            f"Fit({len(self.customers)} customers, {self.days} days, {self.distribution}, "
            f"correlation {self.correlation:.2f})"
        )

    @property
    def span(self) -> tuple[str, str]:
        """The first and the last day."""
        assert self.source.past_orders is not None
        names = day_names(self.source.past_orders)
        return names[0], names[-1]

    def to_json(self) -> dict[str, Any]:
        tables = {name: getattr(self, name) for name in ("customers", "families", "weekdays")}
        content = {
            "format": RESULT_FORMAT,
            "days": self.days,
            "first": self.span[0],
            "last": self.span[1],
            "distribution": self.distribution,
            "correlation": self.correlation,
            "in_whole_units": self.in_whole_units,
            "quality": self.quality,
            **{name: table.reset_index().to_dict("records") for name, table in tables.items()},
            "backtest": self.backtest and self.backtest.to_json(),
            "notes": self.notes,
        }
        return dict(strict_json(content))

    def save(self, out: str | Path) -> Path:
        """Write the scenario with its tables, and this report. Returns the scenario's path."""
        path, prefix = _check_target(out, self.source)
        save_scenario(self.scenario, out)
        write_json(path.with_name(f"{prefix}fit.json"), self.to_json())
        days = path.with_name(f"{prefix}fit-backtest.csv")
        if self.backtest is None:
            days.unlink(missing_ok=True)
        else:
            write_csv(self.backtest.days.reset_index(), days)
        return path


def _check_target(out: str | Path, source: Scenario) -> tuple[Path, str]:
    path, prefix = target_of(out)
    if source.sources.path and path.resolve() == source.sources.path.resolve():
        raise InputError(f"{path} is the scenario being fitted. Choose another place.")
    return path, prefix
