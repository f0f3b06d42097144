"""What a sample of days says, and how sure that is."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import special

from scenarios.compiled import Floats
from solvers.pricing.risk import cvar

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


@dataclass(frozen=True)
class Estimate:
    """A mean and its confidence interval, in the unit of what was measured.

    Attributes:
        mean: The mean over the days.
        low, high: The ends of the 95% interval. They are infinite after a single day.
    """

    mean: float
    low: float
    high: float

    @property
    def margin(self) -> float:
        """Half of the interval's width: what follows the ± sign."""
        return (self.high - self.low) / 2

    def to_json(self) -> dict[str, Any]:
        """The fields, with null for an infinite end."""
        return {
            key: None if isinstance(value, float) and not math.isfinite(value) else value
            for key, value in asdict(self).items()
        }


@dataclass(frozen=True)
class Summary(Estimate):
    """An estimate, and how the days spread around it, in the unit of the metric.

    Attributes:
        mean: The mean over the days.
        low, high: The ends of the mean's 95% interval.
        std: The standard deviation of a day.
        cvar: The mean of the worst days: 5% of them, unless `planning.cvar_level` says otherwise.
        worst: The worst day. That is the lowest for a metric such as `on_time_share`.
        quantiles: The value that a share of days stays below, by that share: "0.05" to "0.99".
    """

    std: float
    cvar: float
    worst: float
    quantiles: dict[str, float]


def estimate(values: Floats, confidence: float = 0.95, batch: int = 1) -> Estimate:
    """Student's interval for the mean. Each `batch` of consecutive values is independent."""
    batches = math.ceil(len(values) / batch)
    if batches < 2:
        return Estimate(float(values.mean()), -math.inf, math.inf)
    if values.min() == values.max():
        return Estimate(*[float(values[0])] * 3)
    factor = float(special.stdtrit(batches - 1, (1 + confidence) / 2))
    mean, margin = float(values.mean()), factor * _standard_error(values, batch)
    return Estimate(mean, mean - margin, mean + margin)


def _standard_error(values: Floats, batch: int) -> float:
    """Of the mean. The last batch may be shorter than the others."""
    if batch == 1:
        return float(values.std(ddof=1)) / math.sqrt(len(values))
    sums = np.add.reduceat(values - values.mean(), np.arange(0, len(values), batch))
    return float(sums.std(ddof=1)) * math.sqrt(len(sums)) / len(values)


def summary(values: Floats, mean: Estimate, cvar_level: float, low_is_bad: bool) -> Summary:
    varies = values.min() < values.max()
    worst = tail = float(values.min() if low_is_bad else values.max())
    if varies:
        tail = -cvar(-values, cvar_level) if low_is_bad else cvar(values, cvar_level)
    quantiles = np.quantile(values, QUANTILES).tolist() if varies else [worst] * len(QUANTILES)
    return Summary(
        **asdict(mean),
        std=float(values.std(ddof=1)) if varies else 0.0,
        cvar=tail,
        worst=worst,
        quantiles=dict(zip(map(str, QUANTILES), quantiles, strict=True)),
    )


def chance_above(
    values: Floats, threshold: float, batch: int = 1, real_days: int | None = None
) -> Estimate:
    """The share above the threshold, with Wilson's interval, which holds for rare ones."""
    above = values > threshold
    count, share = float(len(values)), float(above.mean())
    if batch > 1:  # Dependent days count as the number of independent ones that says as much.
        error = _standard_error(above.astype(float), batch) if len(values) > batch else 0.0
        count = min(count, share * (1 - share) / error**2) if error else math.ceil(count / batch)
    square = float(special.ndtri(0.975)) ** 2 / min(count, real_days or count)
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


def amount(value: float) -> str:
    """A cost, to about the digits that matter."""
    size = abs(value)
    if 0 < size < 0.01:
        return f"{value:.2g}"
    return f"{value:,.{0 if size >= 10_000 else 1 if size >= 10 else 2}f}"
