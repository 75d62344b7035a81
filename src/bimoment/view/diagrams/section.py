"""Shear flow, warping and stress, drawn across the walls of a section."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from bimoment.analysis.results import StaticResult, positions_on, response_of
from bimoment.analysis.text_tables import position
from bimoment.arrays import Floats
from bimoment.errors import InputError
from bimoment.io.safe_files import AnyPath
from bimoment.section.walls import Walls
from bimoment.units import unit_label
from bimoment.view.captions import common_title, is_beam, number, unit_of
from bimoment.view.diagrams.profiles import SECTION_FIELDS, Profile, profiles_of
from bimoment.view.diagrams.series import Series, checked_names, series_of
from bimoment.view.palette import BLUE, INK, MUTED, ORANGE, SERIES, WALL

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The largest ordinate, as a fraction of the section's size.
ORDINATE = 0.17


def plot_section(
    *results: Any,
    x: float | str,
    fields: str | Sequence[str] = ("shear_flow", "warping", "axial_stress"),
    labels: Sequence[str] | None = None,
    out: AnyPath | None = None,
) -> "Figure":
    """Static results on the section at `x`, seen from +x, with a panel for each field. `out` also writes it to a file.

    The fields are "shear_flow", "warping", "axial_stress", "shear_stress", "st_venant_stress" and "von_mises". Positive
    values are shaded orange and negative ones blue, and arrows show the way that the shear flows.
    """
    from bimoment.view.diagrams.figure import Diagram

    series = series_of(results, labels, StaticResult, "static results, such as linear(model) or result.prebuckling")
    names = checked_names("fields", fields, list(SECTION_FIELDS))
    positions = [positions_on(one.result, x) for one in series]
    if positions[0].ndim:
        raise InputError("x", 'a section is drawn at one position. Give one number, or "end".')
    first, at = series[0].result, [float(one) for one in positions]
    walls = response_of(first).axis.sections.walls_at(at[0])
    if len({one.result.section for one in series if one.result.member.mesh is None}) > 1:
        raise InputError("results", "their sections differ. Draw each in a diagram of its own.")

    width, height = np.ptp(_mid_lines(walls).reshape(-1, 2), axis=0) / walls.diameter + 2.6 * ORDINATE
    stacked = width > 1.5 * height
    size = (6.5, 1.0 + len(names) * (0.7 + 4 * height / width)) if stacked else (max(3.1 * len(names), 5.0), 5.2)
    figure = Diagram(*size)
    # A panel of fixed aspect may grow once the layout is made, so its title needs room below the heading.
    figure.set_layout_engine("constrained", h_pad=0.14)
    panels = figure.subplots(*((len(names), 1) if stacked else (1, len(names))), squeeze=False).ravel()
    for axes, name in zip(panels, names, strict=True):
        profiles = [profiles_of(one.result, name, own) for one, own in zip(series, at, strict=True)]
        draw_walls(axes, walls)
        peaks = _draw_field(axes, walls, series, profiles, arrows=name in ("shear_flow", "shear_stress"))
        title, quantity = SECTION_FIELDS[name]
        unit = unit_of(quantity, first)
        _write_title(axes, unit.heading(title), series, [peak * unit.scale for peak in peaks])
    figure.key([panels[0].plot([], **_line(one))[0] for one in series], [one.label for one in series])
    place = f"x = {position(at[0], first.length)} {unit_label('x', first.member.units)}".strip()
    figure.heading(f"{common_title([one.result for one in series]) or 'Section'}, at {place}")
    return figure.saved(out)


def _mid_lines(walls: Walls) -> Floats:
    return walls.position(np.arange(len(walls))[:, None], np.linspace(0, 1, 25))


def draw_walls(axes: "Axes", walls: Walls) -> None:
    """The plates in grey, to scale, with arrows for y and z."""
    middle = _mid_lines(walls)
    half = walls.normal(np.arange(len(walls))[:, None], np.linspace(0, 1, 25)) * walls.thickness[:, None, None] / 2
    for line, offset in zip(middle, half, strict=True):
        axes.fill(*np.vstack([line + offset, (line - offset)[::-1]]).T, color=WALL, linewidth=1, zorder=1)
    margin = 1.3 * ORDINATE * walls.diameter
    low, high = middle.min(axis=(0, 1)) - margin, middle.max(axis=(0, 1)) + margin
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set_axis_off()
    for name, step in (("y", (24, 0)), ("z", (0, 24))):
        arrow = dict(arrowstyle="<|-", color=MUTED, shrinkA=0, shrinkB=0, linewidth=0.8, mutation_scale=7)
        look: dict[str, Any] = dict(color=MUTED, fontsize=8, ha="center", va="center", annotation_clip=False)
        axes.annotate(name, low, step, textcoords="offset points", arrowprops=arrow, **look)


def _line(one: Series) -> dict[str, Any]:
    look = one.line() | {"color": INK if one.rank == 0 else SERIES[(one.rank + 1) % len(SERIES)]}
    return look | ({"linewidth": 4.5, "alpha": 0.22} if is_beam(one.result) else {"linewidth": 1.2})


def _draw_field(
    axes: "Axes", walls: Walls, series: Sequence[Series], profiles: Sequence[dict[str, Profile]], *, arrows: bool
) -> list[float]:
    """Draw each result as a line, the first with shading and arrows. Returns the largest magnitude of each."""
    peaks = [max(float(np.abs(strip.values).max()) for strip in strips.values()) for strips in profiles]
    scale = ORDINATE * walls.diameter / (max(peaks) or 1.0)
    sides = {name: outward_side(strip, walls) for name, strip in profiles[0].items()}
    for k, (one, strips) in enumerate(zip(series, profiles, strict=True)):
        for name, strip in strips.items():
            ordinates = strip.normals * (sides.get(name, 1) * scale * strip.values)[:, None]
            axes.plot(*np.vstack([strip.points[:1], strip.points + ordinates, strip.points[-1:]]).T, **_line(one))
            if k == 0:
                shade(axes, strip.points, ordinates, strip.values)
            if k == 0 and arrows:
                _draw_arrows(axes, strip, peaks[0], walls.diameter)
    return peaks


def outward_side(strip: Profile, walls: Walls) -> int:
    """Whether positive values go along the normal (1) or against it, so that most of them lie outside the section."""
    outward = np.vecdot(strip.points - _mid_lines(walls).mean(axis=(0, 1)), strip.normals).mean()
    mostly_negative = strip.values.sum() < -0.3 * np.abs(strip.values).sum()
    return -1 if (outward < -1e-6 * walls.diameter) != mostly_negative else 1


def _write_title(axes: "Axes", title: str, series: Sequence[Series], peaks: Sequence[float]) -> None:
    lines = [f"{one.label}: up to {number(peak)}" for one, peak in zip(series, peaks, strict=True)]
    look: dict[str, Any] = dict(ha="center", va="bottom", color="#52606d", fontsize=9, parse_math=False)
    axes.annotate("\n".join(lines), (0.5, 1), xycoords="axes fraction", **look)
    axes.set_title(title, color=INK, fontsize=10.5, pad=7 + 11.5 * len(lines))


def shade(axes: "Axes", points: Floats, ordinates: Floats, values: Floats) -> None:
    """Fill between the points (n, 2) and the tips of their ordinates: orange where `values` is positive, else blue."""
    for sign, colour in ((1, ORANGE), (-1, BLUE)):
        # Finely divided, so that the colour changes where the value passes through zero.
        fine = np.linspace(0, len(points) - 1, 16 * len(points) - 15)
        table = np.column_stack(
            [np.interp(fine, np.arange(len(points)), row) for row in (*points.T, *ordinates.T, values)]
        )
        base, tips = table[:, :2], table[:, :2] + table[:, 2:4] * (sign * table[:, 4:] > 0)
        axes.fill(*np.vstack([base, tips[::-1]]).T, color=colour, alpha=0.35, linewidth=0, zorder=1.5)


def _draw_arrows(axes: "Axes", profile: Profile, peak: float, size: float) -> None:
    points, normals, values = profile
    s = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    count = round(s[-1] / (0.11 * size))
    for place in (np.arange(count) + 0.5) * s[-1] / max(count, 1):
        y, z, ny, nz, q = (np.interp(place, s, row) for row in (*points.T, *normals.T, values))
        if abs(q) > 0.03 * peak:
            step = 0.04 * size * np.sign(q) * np.array([nz, -ny])
            arrow = dict(arrowstyle="-|>", color=INK, shrinkA=0, shrinkB=0, linewidth=0.9, mutation_scale=8)
            axes.annotate("", (y + step[0], z + step[1]), (y - step[0], z - step[1]), arrowprops=arrow, zorder=4)
