"""Work in parallel on our own threads, while BLAS keeps to one.

BLAS threads spin as they wait for each other, which makes small blocks, or a busy machine, up to ten times slower.
Python's threads sleep instead, and NumPy lets them run side by side.
"""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import Context, ContextVar, copy_context
from functools import cache
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

_MOST_THREADS = 8
_lock, _limit, _users = threading.Lock(), ExitStack(), 0
_is_worker = ContextVar("is_worker", default=False)


def thread_count() -> int:
    """The cores that this process may use, or fewer if OMP_NUM_THREADS says so. Our own threads start no others."""
    if _is_worker.get():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(min(cores, int(asked) if asked.isdecimal() else _MOST_THREADS), 1)


def in_parallel(
    function: Callable[[T], R], items: Iterable[T], worthwhile: bool = True, stop: threading.Event | None = None
) -> list[R]:
    """The function's value for each item, in order. No thread outlives the call.

    A failure or Ctrl-C sets `stop`, which a long function should watch.
    """
    items = list(items)
    count = min(thread_count(), len(items)) if worthwhile else 1
    if count <= 1:
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(count)
    try:
        context = _worker_context()
        return [future.result() for future in [pool.submit(context.copy().run, function, item) for item in items]]
    except BaseException:
        if stop is not None:
            stop.set()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def meanwhile(task: Callable[[], R]) -> Iterator[Future[R]]:
    """Do a task on another thread while the block runs, and wait for it at the end."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(_worker_context().run, task)
        yield future
        future.result()


@contextmanager
def serial_blas() -> Iterator[None]:
    """Hold BLAS to one thread, and restore it when the last analysis that is running has ended."""
    global _users
    with _lock:
        if not _users and os.environ.get("OPENBLAS_NUM_THREADS") != "1":
            _limit.enter_context(_blas_libraries().limit(limits=1))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()


def _worker_context() -> Context:
    """The context for a thread of ours. It carries NumPy's error state along."""
    context = copy_context()
    context.run(_is_worker.set, True)
    return context


@cache
def _blas_libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
