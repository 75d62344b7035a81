"""Progress of a long run, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Timer
from time import monotonic

from bimoment.cli.terminal import tell

# Where standard error is a file, a line is added at most this often, in seconds.
_LINE_INTERVAL = 5.0
# Seconds of silence after which someone at a terminal wonders whether the program hangs.
_PATIENCE = 15.0
_STILL_SOLVING = "Still solving. For a quicker look, press Ctrl-C, and use --model beam or a larger [shell] size_x."


@contextmanager
def progress_shown(wording: str) -> Iterator[Callable[[str, float], None]]:
    """Yield a function that takes the `name` of a task and how much is `done`, up to 1. `wording` formats the two."""
    if not sys.stderr.isatty():
        yield _lines(wording)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda name, done: bar.update(task, description=wording.format(name=name, done=done), completed=done)


@contextmanager
def wait_explained() -> Iterator[None]:
    """For a solve that has no steps to report: if it takes long, say so once, and only to a terminal."""
    timer = Timer(_PATIENCE, tell, [_STILL_SOLVING])
    if sys.stderr.isatty():
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _lines(wording: str) -> Callable[[str, float], None]:
    last = monotonic()

    def report(name: str, done: float) -> None:
        nonlocal last
        if monotonic() - last >= _LINE_INTERVAL:
            last = monotonic()
            tell(wording.format(name=name, done=done))

    return report
