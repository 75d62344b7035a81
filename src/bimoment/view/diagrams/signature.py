"""The signature curve, with its critical points and their shapes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from bimoment.analysis.signature_results import SignaturePoint, SignatureResult, outline_of
from bimoment.errors import InputError
from bimoment.io.safe_files import AnyPath
from bimoment.view.captions import common_title, is_beam, number, unit_of
from bimoment.view.diagrams.series import series_of
from bimoment.view.palette import INK, MUTED

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The axis of factors ends at this multiple of the highest critical one.
_HEADROOM = 2.2
# Critical factors that differ by more get a logarithmic axis, on which the lowest can still be read.
_WIDEST_LINEAR = 8
# The largest displacement in a sketch, as a fraction of the section's size.
_SKETCHED = 0.13
_MARKERS = {"local": "o", "distortional": "s", "global": "D"}


def plot_signature(*results: Any, labels: Sequence[str] | None = None, out: AnyPath | None = None) -> "Figure":
    """The buckling factor of signature results against the half-wavelength, with the critical points marked.

    The modes of the first shell's critical points are sketched beside it. `out` also writes the diagram to a file.
    """
    from matplotlib.ticker import LogLocator, NullLocator

    from bimoment.view.diagrams.figure import Diagram, tidy

    series = series_of(results, labels, SignatureResult, "results of signature(model)")
    if not any(one.result.curve for one in series):
        raise InputError("results", "there is no curve, as the loads cause no axial compression. Check their signs.")
    shell = next((one for one in series if not is_beam(one.result)), None)
    # A saved result has no shapes.
    sketched = {
        kind: one for kind, one in (_critical(shell.result) if shell else {}).items() if outline_of(one) is not None
    }
    figure = Diagram(8.6, 4.8)
    grid = figure.add_gridspec(max(len(sketched), 1), 2, width_ratios=[4, 1 if sketched else 1e-3])
    axes = figure.add_subplot(grid[:, 0])
    tidy(axes)
    for one in series:
        look = one.line()
        axes.plot(one.result.half_waves, one.result.factors, **look)
        for kind, point in _critical(one.result).items() if shell is None or not is_beam(one.result) else ():
            axes.plot(point.half_wave, point.factor, _MARKERS[kind], color=look["color"], markersize=6, zorder=4)
    for row, (kind, point) in enumerate(sketched.items() if shell else ()):
        assert shell is not None
        _sketch(figure.add_subplot(grid[row, 1]), kind, point, shell.line()["color"])
    factors = [point.factor for one in series for point in _critical(one.result).values()]
    axes.set(xscale="log", ylim=(0, _HEADROOM * max(factors) if factors else None))
    if factors and max(factors) > _WIDEST_LINEAR * min(factors):
        axes.set(yscale="log", ylim=(min(factors) / _HEADROOM, _HEADROOM * max(factors)))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlabel(unit_of("x", series[0].result).heading("Half-wavelength"), color=INK)
    axes.set_ylabel("Buckling factor", color=INK)

    kinds = [kind for kind in _MARKERS if any(kind in _critical(one.result) for one in series)]
    key = [(one.line(), one.label) for one in series]
    key += [(dict(color=INK, linestyle="", marker=_MARKERS[kind], markersize=5), kind) for kind in kinds]
    figure.key([axes.plot([], **look)[0] for look, _ in key], [label for _, label in key])
    if title := common_title([one.result for one in series]):
        figure.heading(title)
    return figure.saved(out)


def _critical(result: SignatureResult) -> dict[str, SignaturePoint]:
    return {kind: point for kind, point in result.critical.items() if point is not None}


def _sketch(axes: "Axes", kind: str, point: SignaturePoint, colour: str) -> None:
    """The section at rest, and at the crest of the mode."""
    from matplotlib.collections import LineCollection

    outline = outline_of(point)
    assert outline is not None
    at_rest, motion = outline[..., :2], outline[..., 2:]
    scale = _SKETCHED * np.ptp(at_rest, axis=(0, 1)).max() / np.linalg.norm(motion, axis=2).max()
    axes.add_collection(LineCollection(list(at_rest), color=MUTED, linewidth=0.7))
    axes.add_collection(LineCollection(list(at_rest + scale * motion), color=colour, linewidth=1.5, capstyle="round"))
    axes.autoscale()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    axes.set_title(f"{kind}\n{number(point.factor)} at {number(point.half_wave)}", color=INK, fontsize=9)
