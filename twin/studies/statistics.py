"""What a sample of days says, and how sure that is."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import special

from scenarios.compiled import Floats
from solvers.costs.risk import cvar

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


@dataclass(frozen=True)
class Estimate:
    """A mean and its confidence interval (95% unless another was asked for)."""

    mean: float
    low: float
    high: float

    @property
    def margin(self) -> float:
        return (self.high - self.low) / 2

    def to_json(self) -> dict[str, Any]:
        """One day gives no interval: its ends are then null."""
        return {
            key: None if isinstance(value, float) and not math.isfinite(value) else value
            for key, value in asdict(self).items()
        }


@dataclass(frozen=True)
class Summary(Estimate):
    """An estimate, and how the days spread around it. High values are the bad ones."""

    std: float
    cvar: float
    worst: float
    quantiles: dict[str, float]


def estimate(values: Floats, confidence: float = 0.95) -> Estimate:
    """Student's interval for the mean of independent values."""
    if len(values) < 2:
        return Estimate(float(values[0]), -math.inf, math.inf)
    if values.min() == values.max():
        return Estimate(*[float(values[0])] * 3)
    mean, factor = float(values.mean()), special.stdtrit(len(values) - 1, (1 + confidence) / 2)
    margin = float(factor * values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate(mean, mean - margin, mean + margin)


def summary(values: Floats, cvar_level: float = 0.95) -> Summary:
    worst = float(values.max())
    varies = values.min() < worst
    quantiles = np.quantile(values, QUANTILES).tolist() if varies else [worst] * len(QUANTILES)
    return Summary(
        **asdict(estimate(values)),
        std=float(values.std(ddof=1)) if varies else 0.0,
        cvar=cvar(values, cvar_level) if varies else worst,
        worst=worst,
        quantiles=dict(zip(map(str, QUANTILES), quantiles, strict=True)),
    )


def chance_above(values: Floats, threshold: float) -> Estimate:
    """The share of values above the threshold, with Wilson's interval, which suits rare ones."""
    count, share = len(values), float((values > threshold).mean())
    square = float(special.ndtri(0.975)) ** 2 / count
    centre = (share + square / 2) / (1 + square)
    margin = math.sqrt(square * share * (1 - share) + square**2 / 4) / (1 + square)
    return Estimate(share, max(0.0, min(share, centre - margin)), min(1.0, centre + margin))


def risk_scores(costs: Floats, risk: str, cvar_level: float, std_weight: float) -> Floats:
    """A value for each day whose mean is the risk measure, so that measures can be paired.

    These are influence values. The worst day has none, so its scores are all that one cost.
    """
    if risk == "cvar":
        edge = np.quantile(costs, cvar_level, method="inverted_cdf")
        return edge + np.maximum(costs - edge, 0) / (1 - cvar_level)
    if risk == "mean+std" and (std := costs.std()) > 0:
        return costs + std_weight * ((costs - costs.mean()) ** 2 + std**2) / (2 * std)
    return np.full(len(costs), costs.max()) if risk == "worst" else costs
