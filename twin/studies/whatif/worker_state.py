"""What a worker is sent once, and keeps from one task to the next."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from scenarios.load.edits import edited
from scenarios.load.scenario_file import build
from scenarios.scenario import Scenario
from scenarios.settings.cases import Edits
from scenarios.sources import Sources
from solvers.protocol import Effort, Progress, silent
from twin.studies.whatif.planning import StudyStrategy

Kept = TypeVar("Kept")


class CaseInputs(NamedTuple):
    """A scenario to be built by a worker, which has been sent the tables once."""

    key: str
    tables: str
    given: Mapping[str, Any]
    edits: Edits
    counts: tuple[float, ...]  # Of the vehicles of each type, and of their trips.
    but_for_counts: str  # A digest, which cases share if they differ in nothing else.
    strategies: tuple[StudyStrategy, ...] = ()

    @property
    def identity(self) -> list[Any]:
        return [self.key, *(strategy.identity for strategy in self.strategies)]


@dataclass
class WorkerState:
    """What a worker has to hand: tables by their digest, and what every case needs of the base."""

    tables: dict[str, Sources] = field(default_factory=dict)
    threads: int = 1
    progress: Progress = silent
    memory: dict[str, tuple[str, Any]] = field(default_factory=dict)

    def recalled(self, shelf: str, key: str, make: Callable[[], Kept]) -> Kept:
        """Each shelf holds only the latest thing."""
        if (held := self.memory.get(shelf)) is None or held[0] != key:
            held = self.memory[shelf] = (key, make())
        return held[1]

    def built(self, world: CaseInputs) -> Scenario:
        return edited(build(world.given, self.tables[world.tables]), world.edits)

    def effort(self, effort: Effort, name: str) -> Effort:
        task = f"Planning {name}"
        return replace(effort, workers=self.threads, report=lambda done: self.progress(task, done))
