"""Shear flow, warping and stress, drawn across the walls of a section."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bimoment.analysis.results import StaticResult
from bimoment.arrays import Floats
from bimoment.errors import InputError
from bimoment.io.safe_files import AnyPath
from bimoment.section.walls import Walls
from bimoment.view.captions import common_title, is_beam, with_unit
from bimoment.view.diagrams.series import Series, checked_names, series_of
from bimoment.view.fields import SurfaceFields
from bimoment.view.palette import BLUE, INK, MUTED, ORANGE, SERIES
from bimoment.view.sampling import places_on_strip, walls_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The label of each field, and the quantity whose unit it has.
_FIELDS = {
    "shear_flow": ("Shear flow", "q"),
    "warping": ("Warping displacement", "ux"),
    "axial_stress": ("Axial stress", "sigma"),
    "shear_stress": ("Shear stress q/t", "tau"),
    "st_venant_stress": ("St Venant shear stress", "tau_sv"),
}
# The largest ordinate, as a share of the section's size.
_ORDINATE = 0.17


class Profile(NamedTuple):
    """A field along one strip: its `values` (n,) at `points` (n, 2), and the unit `normals` x × s there."""

    points: Floats
    normals: Floats
    values: Floats


def plot_section(
    *results: Any,
    x: float | str,
    fields: str | Sequence[str] = ("shear_flow", "warping", "axial_stress"),
    labels: Sequence[str] | None = None,
    out: AnyPath | None = None,
) -> "Figure":
    """Static results on the section at `x`, seen from +x, with a panel for each field. `out` also writes it to a file.

    The fields are "shear_flow", "warping", "axial_stress", "shear_stress" and "st_venant_stress". Positive values are
    shaded orange and negative ones blue, and arrows show the way that the shear flows.
    """
    from bimoment.view.diagrams.figure import Diagram

    series = series_of(results, labels, StaticResult, "static results, such as linear(model) or result.prebuckling")
    names = checked_names("fields", fields, list(_FIELDS))
    positions = [one.result._positions(x) for one in series]
    if positions[0].ndim:
        raise InputError("x", 'a section is drawn at one position. Give one number, or "end".')
    first, at = series[0].result, [float(position) for position in positions]
    walls = walls_at(first._response.axis.sections, at[0])

    width, height = np.ptp(_mid_lines(walls).reshape(-1, 2), axis=0) / walls.diameter + 2.6 * _ORDINATE
    stacked = width > 1.5 * height
    size = (7.5, 1.0 + len(names) * (0.6 + 5 * height / width)) if stacked else (max(3.1 * len(names), 5.0), 4.8)
    figure = Diagram(*size)
    panels = figure.subplots(*((len(names), 1) if stacked else (1, len(names))), squeeze=False).ravel()
    for axes, name in zip(panels, names, strict=True):
        profiles = [profiles_of(one.result, name, position) for one, position in zip(series, at, strict=True)]
        axes.set_title(with_unit(*_FIELDS[name], first), color=INK, fontsize=10.5)
        _draw_walls(axes, walls)
        _draw_field(axes, walls, series, profiles, arrows=name in ("shear_flow", "shear_stress"))
    figure.key([panels[0].plot([], **_line(one))[0] for one in series], [one.label for one in series])
    place = f"Section at x = {at[0]:g} {with_unit('', 'x', first).strip(' ()')}".strip()
    figure.heading(": s".join([title, place[1:]]) if (title := common_title([one.result for one in series])) else place)
    return figure.saved(out)


def profiles_of(result: StaticResult, name: str, x: float) -> list[Profile]:
    """The field on each strip of the section at x."""
    walls, profiles = walls_at(result._response.axis.sections, x), []
    strips = result.shear_flow(x)
    stress = max(np.abs([strip.sigma, strip.tau, strip.tau_sv]).max() for strip in strips.values())
    warping_at = _warping_near(result, x, walls) if name == "warping" else None
    for index, strip in enumerate(strips.values()):
        wall, along = places_on_strip(walls, index, strip.s)
        points = walls.position(wall, along)
        if warping_at:
            values, size = warping_at(wall, along), stress / result.member.material.E * walls.diameter
        else:
            values, size = getattr(strip, _FIELDS[name][1]), stress * (strip.t if name == "shear_flow" else 1)
        profiles.append(Profile(points, walls.normal(wall, along), np.where(np.abs(values) > 1e-7 * size, values, 0)))
    return profiles


def _warping_near(result: StaticResult, x: float, walls: Walls) -> Any:
    """A function of wall and fraction along it, which gives the warping displacement at x."""
    response, here = result._response, np.array([x])
    if is_beam(result):
        rate = response.recovery.motion(here).twist_rate[0]
        return lambda wall, along: -rate * response.axis.sections.value(here, lambda one: one.omega(wall, along))[0]
    from bimoment.shell.cuts import Cuts

    surface: Any = response.recovery
    cuts, fields = Cuts.of(surface.surface, here), SurfaceFields(result)
    values = cuts.at_ends(fields["warping"][fields.mesh.cells[cuts.cell]]).ravel()
    # With a gap between the walls, one interpolation serves them all.
    places = (2 * cuts.wall[:, None] + cuts.along).ravel()
    return lambda wall, along: np.interp(2 * wall + along, places, values)


def _mid_lines(walls: Walls) -> Floats:
    return walls.position(np.arange(len(walls))[:, None], np.linspace(0, 1, 25))


def _draw_walls(axes: "Axes", walls: Walls) -> None:
    middle = _mid_lines(walls)
    half = walls.normal(np.arange(len(walls))[:, None], np.linspace(0, 1, 25)) * walls.thickness[:, None, None] / 2
    for line, offset in zip(middle, half, strict=True):
        axes.fill(*np.vstack([line + offset, (line - offset)[::-1]]).T, color="#c3cad1", linewidth=1, zorder=1)
    margin = 1.3 * _ORDINATE * walls.diameter
    low, high = middle.min(axis=(0, 1)) - margin, middle.max(axis=(0, 1)) + margin
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set_axis_off()
    for name, step in (("y", (18, 0)), ("z", (0, 18))):
        arrow = dict(arrowstyle="<|-", color=MUTED, shrinkA=0, shrinkB=0, linewidth=0.8, mutation_scale=7)
        look: dict[str, Any] = dict(color=MUTED, fontsize=8, ha="center", va="center", annotation_clip=False)
        axes.annotate(name, low, np.multiply(step, 1.3), textcoords="offset points", arrowprops=arrow, **look)


def _line(one: Series) -> dict[str, Any]:
    look = one.line() | {"color": INK if one.rank == 0 else SERIES[(one.rank + 1) % len(SERIES)]}
    return look | ({"linewidth": 4.5, "alpha": 0.22} if is_beam(one.result) else {"linewidth": 1.2})


def _draw_field(
    axes: "Axes", walls: Walls, series: Sequence[Series], profiles: Sequence[Sequence[Profile]], *, arrows: bool
) -> None:
    """Every result as a line. The first is also shaded, and has the arrows."""
    peaks = [max(float(np.abs(strip.values).max()) for strip in strips) for strips in profiles]
    scale = _ORDINATE * walls.diameter / (max(peaks) or 1.0)
    middle = _mid_lines(walls).mean(axis=(0, 1))
    for k, (one, strips) in enumerate(zip(series, profiles, strict=True)):
        for points, normals, values in strips:
            # Shear is drawn by its size on the outer side, since its sign only tells the way that s runs.
            outward = -1 if np.vecdot(points - middle, normals).mean() < -1e-6 * walls.diameter else 1
            tips = points + normals * (outward * scale * (np.abs(values) if arrows else values))[:, None]
            axes.plot(*np.vstack([points[:1], tips, points[-1:]]).T, **_line(one))
            if k == 0:
                _shade(axes, points, tips - points, values)
            if k == 0 and arrows:
                _draw_arrows(axes, Profile(points, normals, values), peaks[0], walls.diameter)
    lines = [f"{one.label}: {peak:.4g}" for one, peak in zip(series, peaks, strict=True)]
    look: dict[str, Any] = dict(ha="center", va="top", color=INK, fontsize=9, parse_math=False, linespacing=1.4)
    axes.text(0.5, -0.03, "\n".join(["largest size", *lines]), transform=axes.transAxes, **look)


def _shade(axes: "Axes", points: Floats, ordinates: Floats, values: Floats) -> None:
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
