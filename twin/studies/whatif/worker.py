"""A local worker process: it reads tasks on standard input, and writes their results out."""

import os
import pickle
import queue
import sys
import threading
from typing import Any

from twin.studies.whatif.tasks import perform
from twin.studies.whatif.worker_state import WorkerState


def serve() -> None:
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not land among the results.
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    state = WorkerState()
    try:
        while True:
            task, tables = inbox.get()
            state.tables |= tables
            pickle.dump(perform(task, state), results)
            results.flush()
    finally:
        os._exit(1)


def _listen(inbox: queue.SimpleQueue[Any]) -> None:
    """The pipe closes when the study's process ends, however it ends, and then so does this one."""
    try:
        while True:
            inbox.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
