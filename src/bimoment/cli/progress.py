"""Progress of a long run, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from bimoment.cli.terminal import tell

# Where standard error is a file, a line is added at most this often, in seconds.
_LINE_INTERVAL = 5.0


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


def _lines(wording: str) -> Callable[[str, float], None]:
    last = monotonic()

    def report(name: str, done: float) -> None:
        nonlocal last
        if monotonic() - last >= _LINE_INTERVAL:
            last = monotonic()
            tell(wording.format(name=name, done=done))

    return report
