"""What all matplotlib plots share, and the drawing of a section."""

from typing import TYPE_CHECKING

import numpy as np

from pdelta._units import Kind, Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pdelta._section import Section

# Okabe and Ito's colors, which the color-blind tell apart.
BLUE, RED, GREEN, ORANGE, GREY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#6b7280"
_READABLE: dict[tuple[str, Kind], str] = {
    ("N-mm", "force"): "kN",
    ("N-mm", "moment"): "kN-m",
    ("N-m", "force"): "kN",
    ("N-m", "moment"): "kN-m",
    ("N-m", "stress"): "MPa",
    ("kN-m", "stress"): "MPa",
    ("lb-in", "force"): "kip",
    ("lb-in", "moment"): "kip-in",
}


def readable(units: Units, kind: Kind) -> tuple[float, str]:
    """The size and name of the unit for an axis' ticks: kN-m and not N-mm, whose numbers run to nine digits."""
    name = _READABLE.get((units.name, kind))
    return (units.unit(name, kind), name) if name else (1.0, units.label(kind))


def labelled_axes(ax: "Axes | None", units: Units, x: tuple[str, Kind], y: tuple[str, Kind]) -> "Axes":
    """The given axes or new ones, labelled. Data stays in `units`; only the ticks are in readable ones."""
    from matplotlib.ticker import FuncFormatter

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    for axis, (name, kind) in ((ax.xaxis, x), (ax.yaxis, y)):
        size, label = readable(units, kind)
        axis.set_label_text(f"{name} ({label})" if label else name)
        if size != 1:
            axis.set_major_formatter(FuncFormatter(lambda value, _, size=size: f"{value / size:g}"))
    ax.grid(True, color="#e5e7eb", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def plot_section(section: "Section", ax: "Axes | None") -> "Axes":
    """In the user's own coordinates, with y up. Bars and tendons are drawn to their areas."""
    from matplotlib.patches import Circle, PathPatch
    from matplotlib.path import Path

    ax = labelled_axes(ax, section.units, ("z", "length"), ("y", "length"))
    centre = section.shape.centroid
    rings = [Path((np.vstack([ring, ring[:1]]) + centre)[:, ::-1], closed=True) for ring in section.shape.rings]
    ax.add_patch(PathPatch(Path.make_compound_path(*rings), facecolor="#e5e7eb", edgecolor="#374151"))
    for points, face in ((section.bar_points, "#111827"), (section.tendon_points, "white")):
        for y, z, area in points + np.array([*centre, 0]):
            ax.add_patch(Circle((z, y), np.sqrt(area / np.pi), facecolor=face, edgecolor="#111827"))
    ax.plot(centre[1], centre[0], "+", color=GREY)
    ax.set_aspect("equal")
    ax.autoscale_view()
    return ax
