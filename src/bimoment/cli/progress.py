"""Progress of a long run, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from bimoment.cli.terminal import tell

# Where standard error is a file, a line is added at most this often, in seconds.
_LINE_INTERVAL = 5.0


@contextmanager
def progress_shown(measure: str) -> Iterator[Callable[[str, float], None]]:
    """Yield a function that takes the name of a task, and its `measure` of progress, which ends at 1."""
    if not sys.stderr.isatty():
        yield _lines(measure)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task: TaskID = bar.add_task("starting", total=1)
        yield lambda name, done: bar.update(task, description=f"{name}: {measure} {done:.3f}", completed=done * 0.999)


def _lines(measure: str) -> Callable[[str, float], None]:
    last = monotonic()

    def report(name: str, done: float) -> None:
        nonlocal last
        if monotonic() - last >= _LINE_INTERVAL:
            last = monotonic()
            tell(f"{name}: {measure} {done:.3f}")

    return report
