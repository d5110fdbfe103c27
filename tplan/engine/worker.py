"""The child process: reads tasks from standard input and writes messages to standard output."""

import os
import pickle
import queue
import sys
import threading

from tplan.engine.task import Crashed, Message, Task


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    # CBC prints to descriptor 1 even when told to be quiet.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()

    def emit(message: Message) -> None:
        pickle.dump(message, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    while True:
        try:
            from tplan.engine.methods import run_task

            run_task(tasks.get(), emit)
        except Exception as error:
            emit(Crashed(f"{type(error).__name__}: {error}"))
            os._exit(1)


def _listen(tasks: queue.SimpleQueue[Task]) -> None:
    """End of input means that the parent is gone, however it died, so leave at once."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
