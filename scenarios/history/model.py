"""The fitted model of a history, and the scenario that draws days from it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from scenarios.compiled import Floats
from scenarios.errors import listing
from scenarios.history import families
from scenarios.history.shrinkage import Sizes, chances_of_ordering, sizes_of_orders
from scenarios.history.weekdays import weekday_notes, weekday_table
from scenarios.load.scenario_file import build
from scenarios.scenario import Scenario

_MISFIT = 0.01
_THIN = 5  # Orders.
_FEW_UNITS = 10  # As an order's standard deviation.
_DESCRIBING_DEMAND = ["distribution", "cv", "spread", "values", "probabilities"]


@dataclass(frozen=True, eq=False)
class DemandModel:
    """What a history says about demand.

    `customers` has, by id: orders, chance (of ordering on a day), mean and cv (of an order),
    distribution, own_weight (of its own mean against the pool's) and fits. `families` has each
    family's score (a log-likelihood against the best) and the gap between it and the orders.
    """

    days: int
    distribution: str
    correlation: float
    in_whole_units: bool  # And so few of them that it matters whether a vehicle is just full.
    customers: pd.DataFrame
    families: pd.DataFrame
    weekdays: pd.DataFrame
    quality: dict[str, float]
    notes: tuple[str, ...]


def fit_model(scenario: Scenario, past: pd.DataFrame) -> DemandModel:
    """Fit the days `past`. A family that the scenario's `demand.distribution` names is kept."""
    past = past.reindex(columns=list(scenario.ids[scenario.depot_count :]), fill_value=0.0)
    amounts = past.to_numpy(dtype=float)
    orders, sizes = (amounts > 0).sum(axis=0), sizes_of_orders(amounts)
    trials = families.try_families(amounts, sizes)
    pool, own = families.best_families(trials)
    notes = []
    if (stated := scenario.settings.demand.distribution) in trials:
        if stated != pool:
            notes.append(f"The family is {stated}, as demand.distribution says; {pool} fits best.")
        pool, own = str(stated), [str(stated)] * len(own)
    mixed = _mixed(trials, own)
    ranks = mixed.ranks()
    correlation, error = families.correlation_of((mixed.below + mixed.upto) / 2)
    gaps = np.array([families.distance_from_uniform(column) for column in ranks.T])
    customers = pd.DataFrame(
        {
            "orders": orders,
            "chance": chances_of_ordering(orders, len(past)),
            "mean": sizes.mean,
            "cv": sizes.cv,
            "distribution": np.where(sizes.cv > 0, own, "fixed"),
            "own_weight": sizes.own_weight,
            "fits": special.kolmogorov(gaps * np.sqrt(orders)) > _MISFIT,
        },
        index=past.columns.rename("id"),
    )
    _use_stated_demands(customers, scenario, notes)
    weekdays = weekday_table(past, sizes.mean)
    correlation = round(min(max(correlation, 0.0), 0.99), 4)
    quality = _quality(amounts, ranks, customers, correlation) | {
        "correlation_margin": 1.96 * error
    }
    notes += _remarks(customers, quality, len(past)) + weekday_notes(past, weekdays)
    pool = pool if sizes.cv.any() else "fixed"
    table = _family_table(trials, sizes)
    whole = not (amounts % 1).any() and bool(np.median(sizes.mean * sizes.cv) < _FEW_UNITS)
    return DemandModel(
        len(past), pool, correlation, whole, customers, table, weekdays, quality, (*notes,)
    )


def _mixed(trials: dict[str, families.Trial], own: list[str]) -> families.Trial:
    """Each customer under its own family."""
    columns = [[part[..., at] for part in trials[name]] for at, name in enumerate(own)]
    return families.Trial(*(np.stack(parts, axis=-1) for parts in zip(*columns, strict=True)))


def _family_table(trials: dict[str, families.Trial], sizes: Sizes) -> pd.DataFrame:
    rows = {
        name: (trial.score.sum(), families.distance_from_uniform(trial.ranks()))
        for name, trial in trials.items()
        if sizes.cv.any()
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["score", "gap"])
    table["score"] -= table["score"].max()
    return table.sort_values("score", ascending=False).rename_axis("distribution")


def _use_stated_demands(customers: pd.DataFrame, scenario: Scenario, notes: list[str]) -> None:
    """A customer with a demand in the sites table, and no past order, is taken to be new."""
    sites = scenario.sources.sites.set_index("id").reindex(customers.index, columns=["demand"])
    unseen = customers["orders"] == 0
    if (new := unseen & (sites["demand"] > 0)).any():
        customers.loc[new, "mean"] = sites["demand"][new]
        customers.loc[new, "chance"] = customers["chance"][~unseen].mean()
        notes.append(
            f"{listing(customers.index[new])} has no past order, so it keeps its stated demand and "
            "orders as often as the others."
        )
    if (idle := unseen & ~new).any():
        notes.append(
            f"{listing(customers.index[idle])} has no past order, and will seldom have one."
        )


def _quality(
    amounts: Floats, ranks: Floats, customers: pd.DataFrame, correlation: float
) -> dict[str, float]:
    chance, mean, cv = customers[["chance", "mean", "cv"]].to_numpy(dtype=float).T
    variance = (chance * mean**2 * (1 + cv**2 - chance)).sum()
    shared = chance * mean * cv
    variance += correlation * (shared.sum() ** 2 - (shared**2).sum())
    judged, totals = ranks[~np.isnan(ranks)], amounts.sum(axis=1)
    return {
        "orders_within_90": float((np.abs(judged - 0.5) <= 0.45).mean()) if len(judged) else 1.0,
        "gap": families.distance_from_uniform(ranks),
        "customers_fitting": float(customers["fits"].mean()),
        "total_mean": float(totals.mean()),
        "total_mean_fitted": float(chance @ mean),
        "total_std": float(totals.std(ddof=1)),
        "total_std_fitted": math.sqrt(max(variance, 0.0)),
    }


def _remarks(customers: pd.DataFrame, quality: dict[str, float], days: int) -> list[str]:
    notes, resample = [], 'demand.distribution = "history" takes the days as they were.'
    if len(thin := customers.index[customers["orders"].between(1, _THIN - 1)]):
        notes.append(
            f"{listing(thin)} has under {_THIN} orders, so its estimates lean on the pool."
        )
    if len(misfits := customers.index[~customers["fits"]]):
        notes.append(f"The fitted distribution does not suit {listing(misfits)}. {resample}")
    observed, fitted = quality["total_std"], quality["total_std_fitted"]
    if observed > fitted * (1.1 + 2 / math.sqrt(days)) + 1e-9:
        notes.append(
            f"Daily totals vary more than the fit says ({observed:.4g} against {fitted:.4g}), as "
            f"when customers stay away together. {resample}"
        )
    return notes


def fitted_scenario(scenario: Scenario, model: DemandModel) -> Scenario:
    """The scenario with the model in place of its history. Not ordering counts as cancelling."""
    fit = model.customers
    poisson = fit["distribution"] == "poisson"
    rates = fit["mean"][poisson].map(families.poisson_rate).astype(float)
    chance = (fit["chance"] / (1 - np.exp(-rates)).reindex(fit.index, fill_value=1)).clip(upper=1)
    staying = 1 - scenario.cancel_probability[scenario.depot_count :]
    columns: dict[str, pd.Series] = {
        "demand": fit["mean"].mask(poisson, rates).map(lambda mean: float(f"{mean:.6g}")),
        "cancel_probability": (1 - chance * staying).round(4),
        "cv": fit["cv"].round(4).where(fit["distribution"].isin(["normal", "gamma", "lognormal"])),
        "spread": fit["cv"]
        .map(families.spread_of)
        .round(4)
        .where(fit["distribution"] == "uniform"),
        "distribution": fit["distribution"].where(fit["distribution"] != model.distribution),
    }
    if not columns["cancel_probability"].any():
        del columns["cancel_probability"]
    sites = scenario.sources.sites.drop(columns=_DESCRIBING_DEMAND, errors="ignore")
    sites = sites.assign(
        **{name: sites["id"].map(each) for name, each in columns.items() if each.notna().any()}
    )
    keys: dict[str, Any] = {key: each for key, each in scenario.given.items() if key != "history"}
    keys["name"] = scenario.name
    keys["demand"] = {"distribution": model.distribution}
    keys["demand"] |= {"correlation": model.correlation} if model.correlation else {}
    if model.in_whole_units and model.distribution not in ("fixed", "poisson"):
        keys["demand"]["step"] = 1
    if scenario.settings.demand.scale != 1:
        keys["demand"]["scale"] = scenario.settings.demand.scale
    if "notice" in keys.pop("cancellations", {}):
        keys["cancellations"] = {"notice": scenario.settings.cancellations.notice}
    return build(keys, replace(scenario.sources, sites=sites, history=None, path=None, notes=()))
