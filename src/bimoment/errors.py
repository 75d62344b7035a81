"""The failures that bimoment reports."""

from typing import Any


class BimomentError(Exception):
    """The base of every failure that bimoment raises on purpose."""


class InputError(BimomentError, ValueError):
    """The model cannot be solved as given. `key` names the input, and `reason` gives the cause and the fix."""

    def __init__(self, key: str, reason: str) -> None:
        super().__init__(key, reason)
        self.key = key
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.key}: {self.reason}" if self.key else self.reason


class MechanismError(InputError):
    """The supports leave the structure free to move."""


class CriticalLoadError(InputError):
    """Second-order theory has no answer: the structure buckles at `factor` times the load, which is 1 or less."""

    def __init__(self, key: str, reason: str, factor: float) -> None:
        super().__init__(key, reason)
        self.args = (key, reason, factor)
        self.factor = factor


class LimitError(InputError):
    """The model is past a stated limit, or too large for this machine's memory."""


class MissingDependencyError(BimomentError):
    """A system library or an optional package is missing. The message says what to install."""


class ConvergenceError(BimomentError):
    """A solution did not converge, or failed its own checks. `result` holds the converged part, if there is one."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a nonlinear analysis. `result` holds the steps that had converged."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result
