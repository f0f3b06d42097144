"""What each engine models, and the choice between them."""

from collections.abc import Sequence

from scenarios.errors import InputError, UnsupportedError, listing, suggestion
from scenarios.features import LIVE, Support, features, in_words
from scenarios.scenario import Scenario
from solvers.replay.blocks import REPLAY

ENGINES = ("auto", "events", "fast")
EVENTS = Support(REPLAY.models | LIVE)
_SMALL_RUN = 20_000  # Stops. Up to here `events` is done before `fast` could have compiled.


def choose_engine(
    scenario: Scenario, engine: str, days: int, log: bool, also: Sequence[str] = ()
) -> str:
    """`also` names what the strategy needs that only `events` can give."""
    if engine not in ENGINES:
        raise InputError(f"There is no engine '{engine}'. {suggestion(engine, ENGINES)}")
    if refused := EVENTS.refused(scenario):
        raise UnsupportedError(f"{scenario.origin}: no engine models {in_words(refused)}.")
    needs = [in_words([name]) for name in REPLAY.refused(scenario)]
    needs += ["an event log"] * log + list(also)
    if engine == "fast" and needs:
        raise UnsupportedError(
            f"{scenario.origin}: the fast engine cannot give {listing(needs)}. Use --engine events."
        )
    if engine != "auto":
        return engine
    small = days * len(scenario.customers) <= _SMALL_RUN
    return "events" if needs or small or prefers_events(scenario) else "fast"


def prefers_events(scenario: Scenario) -> bool:
    """With any effect of operations, even one that `fast` can drive, `events` has more to tell."""
    return bool(features(scenario, LIVE))
