"""Settings for a process that is all our own. The library never makes them, as it is a guest in other programs."""

import _thread
import gc
import importlib.util
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


@contextmanager
def own_process() -> Iterator[None]:
    """Start and end quickly. A process that has loaded NumPy already is someone else's, and stays as it is."""
    is_own = "numpy" not in sys.modules
    solves = is_own and sys.argv[1:2] == ["solve"] and not {"-h", "--help"} & set(sys.argv)
    _replace_closed_streams()
    has_ctrl_c = is_own and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if has_ctrl_c:
        signal.signal(signal.SIGINT, _interrupt_outside_imports)
    if is_own:
        # `core.threads` distributes the work instead.
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        # Imports make many objects and no garbage.
        gc.set_threshold(200_000)
    try:
        if solves:
            _keep_freed_memory()
            _import_lazily("f2py", "testing")
        yield
    finally:
        if has_ctrl_c:  # nothing is left to save, or to catch it
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        # Spare Python the search for cycles among all those objects as it ends. The system takes the memory back.
        if is_own:
            gc.freeze()


def _replace_closed_streams() -> None:
    """Send to the null device what would go to a closed stream. That also keeps a result file off its descriptor."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode, encoding="utf-8"))


def _interrupt_outside_imports(_: int, frame: FrameType | None) -> None:
    """Let Ctrl-C wait for an import that is under way, which would swallow it or turn it into an ImportError."""
    while frame is not None and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    if frame is None:
        raise KeyboardInterrupt

    def again() -> None:
        time.sleep(0.01)
        _thread.interrupt_main()

    # A `threading.Thread` takes locks that the interrupted code may hold.
    _thread.start_new_thread(again, ())


def _keep_freed_memory() -> None:
    """Make glibc keep freed memory. It would return each large array, and the next would pay for fresh pages."""
    import ctypes

    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, value in ((_TRIM_THRESHOLD, 2**28), (_MMAP_THRESHOLD, 2**27), (_ARENA_MAX, 1)):
            mallopt(option, value)


def _import_lazily(*names: str) -> None:
    """Load these parts of NumPy only if they are used. SciPy imports all parts, and these are slow to load."""
    import numpy

    for name in names:
        spec = importlib.util.find_spec(f"numpy.{name}")
        if spec is not None and spec.loader is not None and spec.name not in sys.modules:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
