"""A worker process: it reads pickled cases from standard input, and answers each on standard output."""

import os
import pickle
import threading
from queue import SimpleQueue
from typing import BinaryIO


def serve() -> None:
    """Solve cases until the parent closes the pipe, or dies."""
    # The pipes move out of reach, so that nothing that a library or the user's function prints can get into them.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    cases: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, cases), daemon=True).start()

    from bimoment.study.sweep.case import run_case

    while True:
        pickle.dump(run_case(pickle.loads(cases.get())), answers)
        answers.flush()


def _listen(requests: BinaryIO, cases: SimpleQueue[bytes]) -> None:
    """The pipe closes however the parent ends, and this thread then ends the process, even in the middle of a case."""
    try:
        while True:
            cases.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
