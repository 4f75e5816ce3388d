"""Plots of a simulation or a finished run, with matplotlib. Each gives its axes. 3D is seen along y."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._core import InputError
from .results import Results
from .simulation import Simulation, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _axes(axes: "Axes | None", projection: str | None = None) -> "Axes":
    import matplotlib.pyplot as plt

    return axes or plt.figure(layout="constrained").add_subplot(projection=projection)


def _live(run: Simulation | Results) -> Simulation:
    return run if isinstance(run, Simulation) else run.simulation(backend="cpu")


def _upward_axis(simulation: Simulation) -> str:
    return "z" if "size_z" in simulation.series else "y"


def _pieces(table: Table, up: str) -> tuple[list[NDArray[np.float64]], NDArray[np.int64]]:
    """The points of each piece, and its first row."""
    firsts = np.unique(table["piece"], return_index=True)[1]
    return np.split(np.column_stack([table["x"], table[up]]), firsts)[1:], firsts


def _frame(axes: "Axes", simulation: Simulation, up: str) -> "Axes":
    from matplotlib.collections import PolyCollection

    walls = _pieces(simulation.table("walls"), up)[0]
    axes.add_collection(PolyCollection(walls, facecolors="none", edgecolors="0.2"))
    axes.set(aspect="equal", xlabel="x", ylabel=up)
    axes.autoscale_view()
    return axes


def sample(run: Simulation | Results, axes: "Axes | None" = None) -> "Axes":
    """The rigid grains, the nodes of meshes, and the walls."""
    from matplotlib.collections import PolyCollection

    axes, simulation = _axes(axes), _live(run)
    up, balls, faces, nodes = _upward_axis(simulation), *map(simulation.table, ("balls", "faces", "dots"))
    turn = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    rims = balls["radius"][:, None, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    outlines, firsts = _pieces(faces, up)
    outlines += list(np.column_stack([balls["x"], balls[up]])[:, None] + rims)
    depths = np.concatenate([faces["y"][firsts], balls["y"]])
    far_first = [outlines[k] for k in np.argsort(-depths, kind="stable")]
    axes.add_collection(PolyCollection(far_first, facecolors="#d5dae1", edgecolors="0.45", linewidths=0.4))
    axes.plot(nodes["x"], nodes[up], ".", color="0.45", markersize=1)
    return _frame(axes, simulation, up)


def force_chains(run: Simulation | Results, axes: "Axes | None" = None) -> "Axes":
    """A line for each contact, as wide as its normal force: red where it pushes, blue where it pulls."""
    from matplotlib.collections import LineCollection

    axes, simulation = _axes(axes), _live(run)
    up, chains = _upward_axis(simulation), simulation.table("chains")
    lines, firsts = _pieces(chains, up)
    forces = chains["normal_force"][firsts]
    widths = 4 * np.abs(forces) / np.abs(forces).max(initial=1e-300)
    axes.add_collection(
        LineCollection(lines, linewidths=widths, colors=np.where(forces > 0, "C3", "C0").tolist())
    )
    return _frame(axes, simulation, up)


def rose(run: Simulation | Results, axes: "Axes | None" = None) -> "Axes":
    """The share of contacts by direction, in each stage. Given axes must be polar."""
    axes, table = _axes(axes, "polar"), run.table("orientation")
    stages, degrees, shares = (np.asarray(table[name]) for name in ("stage", "degrees", "share"))
    for stage in np.unique(stages):
        half, share = degrees[stages == stage], shares[stages == stage]
        angles = np.radians(np.concatenate([half, half + 180, half[:1]]))
        axes.plot(angles, np.concatenate([share, share, share[:1]]), label=f"stage {stage:.0f}")
    axes.legend()
    return axes


def profile(run: Simulation | Results, column: str = "velocity_x", axes: "Axes | None" = None) -> "Axes":
    """A column of the profiles, with the height upwards."""
    table: Any = run.table("profiles")
    if column not in table:
        raise InputError(f"no profile is named '{column}'; expected one of: {', '.join(table)}")
    axes = _axes(axes)
    axes.plot(table[column], table["height"], marker="o")
    axes.set(xlabel=column, ylabel="height")
    return axes
