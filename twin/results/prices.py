"""Prices that the user never set: what is at stake, and the price at which a ranking turns."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

from scenarios.scenario import Scenario
from twin.results.statistics import amount

UNMET = "prices.unmet"
_MINUTES = {"prices.overtime": "overtime", "prices.late": "lateness"}
_LEAST_MINUTES = 0.1  # A day.
_LEAST_UNMET = 1e-5  # Of what is ordered.
_DOUBLINGS = 60


class Stake(NamedTuple):
    """Units or minutes, and what the default price charged for them: daily values, or means."""

    amount: Any
    charged: Any = 0.0

    def to_json(self) -> dict[str, float]:
        return {key: float(np.mean(value)) for key, value in self._asdict().items()}


class Side(NamedTuple):
    """A strategy or a case in a ranking, with its stakes by the key of the price."""

    name: str
    cost: Any  # As the stakes are: daily values, or their mean.
    stakes: Mapping[str, Stake]

    @classmethod
    def from_json(cls, name: str, run: Mapping[str, Any]) -> "Side":
        stakes = {key: Stake(**each) for key, each in run.get("unset_prices", {}).items()}
        return cls(name, run["metrics"]["cost"]["mean"], stakes)

    def stake(self, key: str) -> Stake:
        return self.stakes.get(key, Stake(0.0))

    def cost_at(self, key: str, price: float) -> Any:
        return self.cost - self.stake(key).charged + price * self.stake(key).amount


def stakes_of(scenario: Scenario, days: pd.DataFrame, customers: pd.DataFrame) -> dict[str, Stake]:
    """Day by day, for each price that was never set and that has something to act on."""
    prices, stakes = scenario.settings.prices, {}
    if prices.unmet is None and (unmet := _unmet_stake(scenario, days, customers)):
        stakes[UNMET] = unmet
    for key, metric in _MINUTES.items():
        unset = key.removeprefix("prices.") not in prices.model_fields_set
        if unset and days[metric].mean() >= _LEAST_MINUTES:
            stakes[key] = Stake(days[metric].to_numpy())
    return stakes


def _unmet_stake(scenario: Scenario, days: pd.DataFrame, customers: pd.DataFrame) -> Stake | None:
    """Customers with a price of their own are taken out, by their share of the whole."""
    own = scenario.sources.sites.set_index("id").reindex(customers.index, columns=["unmet_price"])
    unset, units = own["unmet_price"].isna().to_numpy(), customers["unmet"].to_numpy()
    if not units[unset].any():
        return None
    units_lost, charged = days.get("lost", days["unmet"]), days["unmet_cost"]
    if "backlog" in days and scenario.settings.backlog.price is None:
        units_lost, charged = units_lost + days["backlog"], charged + days["backlog_cost"]
    values = units * scenario.unmet_price[scenario.depot_count :]
    stake = Stake(
        units_lost.to_numpy() * (units[unset].sum() / units.sum()),
        charged.to_numpy() * (values[unset].sum() / (values.sum() or 1.0)),
    )
    return stake if stake.amount.mean() > _LEAST_UNMET * days["ordered"].mean() else None


def turning_price(
    best: Side, rival: Side, key: str, measure: Callable[[Any], Any] = np.mean
) -> float | None:
    """The one price for all, a unit or a minute, at which the two would cost the same."""

    def lead(price: float) -> float:
        return float(measure(rival.cost_at(key, price)) - measure(best.cost_at(key, price)))

    gap = abs(float(np.mean(best.stake(key).amount - rival.stake(key).amount)))
    if gap <= 1e-9 * np.mean(best.stake(key).amount):
        return None
    if (free := lead(0.0)) == 0:
        return 0.0
    high = abs(free) / gap
    for _ in range(_DOUBLINGS if measure is not np.mean else 1):
        high *= 2
        if lead(high) * free < 0:
            return float(optimize.brentq(lead, 0.0, high))
    return None


def price_caveats(
    best: Side, rivals: Sequence[Side], measure: Callable[[Any], Any] = np.mean
) -> list[str]:
    """A sentence or two for each unset price that the best one's cost or lead rests on."""
    sentences = []
    for key in (UNMET, *_MINUTES):
        turns = _turns(best, rivals, key, measure)
        if key in best.stakes:
            rest = "No price for it would change the ranking." if rivals else ""
            sentences.append(f"{_at_stake(best, key)} {_turning(turns, key) or rest}".strip())
        elif turns:
            sentences.append(f"{_at_stake(turns[0].rival, key)} {_turning(turns, key)}")
    return sentences


class _Turn(NamedTuple):
    side: str  # Whether the rival wins "above" or "below" the price.
    price: float
    rival: Side


def _turns(
    best: Side, rivals: Sequence[Side], key: str, measure: Callable[[Any], Any]
) -> list[_Turn]:
    """The nearest price at which a rival wins, upwards and downwards."""
    above, below = [], []
    for rival in rivals:
        if (price := turning_price(best, rival, key, measure)) is None:
            continue
        if np.mean(rival.stake(key).amount) < np.mean(best.stake(key).amount):
            above.append(_Turn("above", price, rival))
        elif key == UNMET and price > 0:  # Time is free, so its price can only rise.
            below.append(_Turn("below", price, rival))
    above.sort(key=lambda turn: turn.price)
    below.sort(key=lambda turn: -turn.price)
    return above[:1] + below[:1]


def _at_stake(side: Side, key: str) -> str:
    size, charged = side.stakes[key].to_json().values()
    if key == UNMET:
        return (
            f"You have not set {key}: {side.name} leaves {amount(size)} units a day unmet, "
            f"charged {amount(charged)} at a default of about {amount(charged / size)} a unit."
        )
    return (
        f"You have not set {key}, so {_MINUTES[key]} is free: {side.name} has "
        f"{amount(size)} minutes of it a day."
    )


def _turning(turns: Sequence[_Turn], key: str) -> str:
    unit = "unit" if key == UNMET else "minute"
    parts = [f"to {x.rival.name} {x.side} {amount(x.price)} a {unit}" for x in turns]
    return f"The ranking turns {', and '.join(parts)}." if parts else ""
