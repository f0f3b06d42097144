"""Running the same tasks on Dask distributed, with no shared disk."""

import pickle
import queue
import time
import uuid
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from typing import Any

from scenarios.errors import InputError
from scenarios.sources import Sources
from solvers.protocol import Progress
from twin.results.whatif.figures import Json, failure
from twin.studies.whatif.local import POLL_SECONDS
from twin.studies.whatif.shipping import packed
from twin.studies.whatif.tasks import Task, perform
from twin.studies.whatif.worker_state import WorkerState

CONNECT_SECONDS = 10
PATIENCE_SECONDS = 120  # With a scheduler that has no worker.

_MUST_MATCH = ("dispatch-twin", "pyvrp")  # Other releases of these give other plans.
_MEMORY: dict[str, tuple[str, Any]] = {}  # A worker's, from one task to the next.


class ClusterWorkers:
    """A connection to a scheduler, made when it is first needed."""

    def __init__(self, address: str, tables: Mapping[str, Sources]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--cluster needs Dask. Install it with: pip install 'dispatch-twin[cluster]'"
            ) from None
        self._dask, self._address, self._tables = distributed, address, tables
        self._client: Any = None
        self._sent: dict[str, Any] = {}
        self._name = uuid.uuid4().hex  # Studies that share a cluster share no tasks.

    def expect(self, tasks: int) -> None:
        if self._client is not None:
            return
        try:
            self._client = self._dask.Client(
                self._address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"--cluster {self._address}: no Dask scheduler answers there ({error}). Start one "
                "with `dask scheduler`, and give the address that it prints."
            ) from None

    def run(self, tasks: Sequence[Task], progress: Progress) -> Iterator[tuple[Task, Json]]:
        """Each task and its result, as they finish. Dask runs a dead worker's tasks again."""
        self.expect(len(tasks))
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting = {}
        for task in tasks:
            progress("", 0.0)
            future = self._submit(task)
            waiting[future.key] = task
            future.add_done_callback(finished.put)
        manned = looked = time.monotonic()
        while waiting:
            progress("" if manned >= looked else "Waiting for workers", 0.0)
            try:
                future = finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                if time.monotonic() > looked + 1:
                    looked = time.monotonic()
                    manned = looked if self._has_workers() else manned
                    if looked > manned + PATIENCE_SECONDS:
                        raise self._trouble("no workers. Add some with `dask worker`") from None
                continue
            yield waiting.pop(future.key), self._result(future)

    def close(self) -> None:
        if self._client is not None:
            with suppress(OSError):
                self._client.close(timeout=2)

    def _submit(self, task: Task) -> Any:
        # The tables are a task, not scattered data, so that they outlive every worker.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            for key in task.tables - self._sent.keys():
                content = packed(self._tables[key])
                self._sent[key] = self._client.submit(
                    bytes, content, key=f"tables-{key}{self._name}"
                )
            return self._client.submit(
                _perform_there,
                packed(task),
                {key: self._sent[key] for key in task.tables},
                _versions(),
                key=f"whatif-{task.key}{uuid.uuid4().hex}",
            )

    def _has_workers(self) -> bool:
        if self._client.status == "running":
            with suppress(OSError):
                return bool(self._client.nthreads())
        raise self._trouble("the connection was lost")

    def _result(self, future: Any) -> Json:
        try:
            return future.result()
        except Exception as error:
            if future.status == "cancelled" or self._client.status != "running":
                raise self._trouble("the connection was lost") from None
            return failure(error)
        finally:
            future.release()

    def _trouble(self, reason: str) -> InputError:
        return InputError(f"--cluster {self._address}: {reason}. Then repeat the command.")


def _versions() -> dict[str, str]:
    return {name: version(name) for name in _MUST_MATCH}


def _perform_there(task: bytes, tables: Mapping[str, bytes], wanted: Mapping[str, str]) -> Json:
    for name, release in _versions().items():
        if release != wanted[name]:
            raise InputError(f"A worker has {name} {release}, not {wanted[name]}. Make them match.")
    state = WorkerState(memory=_MEMORY)
    for shelf, (key, content) in enumerate(sorted(tables.items())):
        state.tables[key] = state.recalled(f"tables {shelf}", key, partial(pickle.loads, content))
    return perform(pickle.loads(task), state)
