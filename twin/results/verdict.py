"""Which strategy is best, and whether the days can tell."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scenarios.compiled import Floats
from scenarios.settings.model import Planning
from solvers.nominal.replanning import replanning_of
from twin.results.run import Run
from twin.results.statistics import Estimate, estimate, risk_scores

_MEASURES = {
    "mean": "mean cost",
    "mean+std": "mean cost plus spread",
    "cvar": "CVaR",
    "worst": "worst day",
}


class Verdict(NamedTuple):
    best: str
    decisive: bool
    sentence: str


def verdict_on(runs: Sequence[Run], planning: Planning) -> Verdict:
    """Rank paired runs by the risk measure. Foresight is a yardstick, which nobody can choose."""
    yardsticks = [run for run in runs if (how := replanning_of(run.plan)) and how.foresees]
    choices = [run for run in runs if run not in yardsticks]
    if not (yardsticks and choices):
        return _ranked(runs, planning)
    verdict = _ranked(choices, planning)
    best = _scores(next(run for run in runs if run.name == verdict.best), planning)
    ideal = min((_scores(run, planning) for run in yardsticks), key=lambda daily: daily.mean())
    gain = estimate(best - ideal, batch=runs[0].batch)
    if gain.low > 1e-9 * best.mean():
        worth = f"would save {amount(gain.mean)} ± {amount(gain.margin)}"
        worth += f" ({gain.mean / best.mean():.1%}) on {verdict.best}"
    else:
        worth = f"shows no saving on {verdict.best}"
    ranking = f"{verdict.sentence} " if len(choices) > 1 else ""
    return verdict._replace(sentence=f"{ranking}Knowing each day in advance {worth}.")


def _scores(run: Run, planning: Planning) -> Floats:
    return risk_scores(run.daily(), planning.risk, planning.cvar_level, planning.std_weight)


def _ranked(runs: Sequence[Run], planning: Planning) -> Verdict:
    """Of equals, the earlier one wins."""
    scores = {run.name: _scores(run, planning) for run in runs}
    values = {name: float(daily.mean()) for name, daily in scores.items()}
    ranked = sorted(values, key=lambda name: float(f"{values[name]:.12g}"))
    best, baseline, measure = ranked[0], runs[0].name, _MEASURES[planning.risk]
    if len(runs) == 1:
        sentence = f"Only {best} was run; its {measure} is {amount(values[best])}."
        return Verdict(best, False, sentence)

    def saving(other: str) -> Estimate:
        return estimate(scores[other] - scores[best], batch=runs[0].batch)

    def below(other: str) -> str:
        gain = saving(other)
        margin = f" ± {amount(gain.margin)}" if gain.margin > 1e-9 * values[other] else ""
        return (
            f"{amount(gain.mean)}{margin} ({gain.mean / values[other]:.1%}) below that of {other}"
        )

    second, noise = ranked[1], 1e-9 * values[best]
    beats_baseline = baseline not in (best, second) and saving(baseline).low > noise
    lead = saving(second)
    if lead.low > noise and planning.risk == "worst" and runs[0].metrics["cost"].std > 0:
        caveat = "Other days may rank them otherwise; CVaR is the steadier measure."
        return Verdict(best, False, f"The worst day of {best} is {below(second)}. {caveat}")
    if lead.low > noise:
        also = f", and {below(baseline)}" if beats_baseline else ""
        return Verdict(best, True, f"Choose {best}: its {measure} is {below(second)}{also}.")
    if lead.margin <= noise:
        reason = "they come to the same"
    elif math.isfinite(lead.margin):
        reason = (
            f"the difference is {amount(lead.mean)} ± {amount(lead.margin)}; more days may tell"
        )
    else:
        reason = f"one {'replication' if runs[0].batch > 1 else 'day'} is too few"
    sentence = f"These days cannot tell {best} and {second} apart by {measure}: {reason}."
    also = f" For {best} it is {below(baseline)}." if beats_baseline else ""
    return Verdict(best, False, sentence + also)


def amount(value: float) -> str:
    """A cost, to about the digits that matter."""
    size = abs(value)
    if 0 < size < 0.01:
        return f"{value:.2g}"
    return f"{value:,.{0 if size >= 10_000 else 1 if size >= 10 else 2}f}"
