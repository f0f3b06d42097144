"""Running tasks on this machine's cores.

`multiprocessing` would fork, which is unsafe among threads, or import the user's script again. So
the workers are plain subprocesses that import this package and nothing of the user's.
"""

import pickle
import queue
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from scenarios.sources import Sources
from solvers.protocol import Progress
from twin.engines.processes import start_python
from twin.results.whatif.figures import Json
from twin.studies.whatif.tasks import Task, perform
from twin.studies.whatif.worker_state import WorkerState

POLL_SECONDS = 0.05

_ATTEMPTS = 2


class LocalWorkers:
    """Up to `count` worker processes. A lone task runs in this process, on that many threads."""

    def __init__(self, count: int, tables: dict[str, Sources]) -> None:
        self._count, self._tables = count, tables
        self._state = WorkerState(tables, threads=count)
        self._threads = ThreadPoolExecutor(count)
        self._workers: list[_Worker] = []
        self._idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        self.in_process = count == 1

    def expect(self, tasks: int) -> None:
        """Start the workers for that many tasks, which takes them a moment."""
        while not self.in_process and tasks > 1 and len(self._workers) < min(tasks, self._count):
            self._workers.append(_Worker())
            self._idle.put(self._workers[-1])

    def run(self, tasks: Sequence[Task], progress: Progress) -> Iterator[tuple[Task, Json]]:
        """Each task and its result, as they finish. `progress` hears of the task in hand."""
        if self.in_process or len(tasks) == 1:
            self._state.progress = progress
            yield from ((task, perform(task, self._state)) for task in tasks)
            return
        self.expect(len(tasks))
        finished: queue.SimpleQueue[Future[tuple[Task, Json]]] = queue.SimpleQueue()
        for task in tasks:
            self._threads.submit(self._hand_out, task).add_done_callback(finished.put)
        for _ in tasks:
            future = None
            while future is None:
                progress("", 0.0)
                with suppress(queue.Empty):
                    future = finished.get(timeout=POLL_SECONDS)
            yield future.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.dismiss()
        self._threads.shutdown()
        for worker in self._workers:
            worker.clear_up()

    def _hand_out(self, task: Task) -> tuple[Task, Json]:
        worker = self._idle.get()
        try:
            return task, worker.perform(task, self._tables)
        finally:
            self._idle.put(worker)


class _Worker:
    """A process, which is replaced if it dies."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._dismissed = False
        self._start()

    def perform(self, task: Task, tables: Mapping[str, Sources]) -> Json:
        for _ in range(_ATTEMPTS):
            process = self._process
            assert process.stdin and process.stdout
            try:
                new = {key: tables[key] for key in task.tables - self._sent}
                pickle.dump((task, new), process.stdin)
                process.stdin.flush()
                self._sent |= task.tables
                return pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                with self._lock:
                    self.clear_up()
                    if self._dismissed:
                        break
                    self._start()
        message = "Its worker process died twice, perhaps for want of memory. Try fewer --workers."
        return {"status": "failed", "message": message}

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            self._process.kill()

    def clear_up(self) -> None:
        with suppress(OSError), self._process:
            self._process.kill()
        self._process.wait()

    def _start(self) -> None:
        self._sent: set[str] = set()
        self._process = start_python("twin.studies.whatif.worker")
