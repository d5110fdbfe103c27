"""A worker process: plans the points that arrive on standard input, until that closes."""

import os
import pickle
import queue
import threading
from typing import IO

from tplan.sweep.task import Task, plan_point


def serve() -> None:
    # Private copies, so that nothing a solver prints or reads can disturb the messages.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    while True:
        pickle.dump(plan_point(tasks.get()), replies)
        replies.flush()


def _listen(requests: IO[bytes], tasks: queue.SimpleQueue[Task]) -> None:
    """The pipe closes however the sweep ends, even by a kill, and then this worker must go."""
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
