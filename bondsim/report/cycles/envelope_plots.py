"""The envelope, with the constructions that give its yield points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from bondsim.errors import InputError
from bondsim.report.common.style import (
    BLUE,
    GREY,
    VERMILION,
    drawn_points,
    label,
    thin,
    user_figure,
)
from bondsim.report.cycles.evaluation_overview import DIRECTIONS

if TYPE_CHECKING:
    from bondsim import Record, Result

_TITLES = {"en-12512": "EN 12512", "eeep": "Equal-energy curve, EEEP (ASTM E2126)"}


def plot_envelope(
    source: Record | Result, axes: Sequence[Axes] | NDArray[Any] | None = None
) -> NDArray[Any]:
    """Draw EN 12512's construction and the EEEP curve on the envelope, in both directions.

    Parameters
    ----------
    source
        A result or a record.
    axes
        Two axes, one for each method. By default, a new figure.

    Returns
    -------
    numpy.ndarray
        The axes.
    """
    grid = np.asarray(user_figure().subplots(1, 2, sharey=True) if axes is None else axes)
    if grid.size != len(_TITLES):
        raise InputError(f"the envelope needs {len(_TITLES)} axes, not {grid.size}")
    load, slip = (drawn_points(source)[name].to_numpy() for name in ("load", "slip"))
    keep, envelope = thin(load, slip), source.envelope
    for ax, (method, title) in zip(grid.flat, _TITLES.items(), strict=True):
        ax.plot(slip[keep], load[keep] / 1e3, color=GREY, alpha=0.3, linewidth=0.5)
        ax.plot(envelope["slip"], envelope["load"] / 1e3, color=BLUE, label="Envelope")
        sides = [source.yield_points[method][way] for way in DIRECTIONS]
        points = [side for side in sides if side and side["load"] is not None]
        for point in points:
            if method == "en-12512":
                top = (np.sign(point["load"]) * envelope["load"]).max()
                point["lines"] = [_extended(line, 1.08 * top) for line in point["lines"]]
            _construct(ax, point)
        if len(points) == sum(side is not None for side in sides):
            _zoom(ax, [point["ultimate_slip"] for point in points], float(slip[0]))
        ax.set_title(title, fontsize="medium")
        label(ax, "Slip (mm)", "Load (kN)" if ax is grid.flat[0] else "")
        handles, names = ax.get_legend_handles_labels()
        once = dict(zip(names, handles, strict=True))
        ax.legend(
            once.values(),
            once.keys(),
            loc="upper center",
            bbox_to_anchor=(0.5, -0.17),
            ncols=2,
            fontsize="small",
            frameon=False,
        )
    return grid


def _construct(ax: Axes, point: Mapping[str, Any]) -> None:
    for line in point["lines"]:
        loads = np.array(line["load"]) / 1e3
        ax.plot(line["slip"], loads, "--", color=VERMILION, linewidth=1.2, label="Construction")
    ax.plot(point["slip"], point["load"] / 1e3, "o", color=VERMILION, label="Yield point")
    ax.axvline(
        point["ultimate_slip"], color="black", linestyle=":", linewidth=1.0, label="Ultimate slip"
    )


def _extended(line: Mapping[str, Any], top: float) -> dict[str, list[float]]:
    """A line drawn on to a load of size `top`, so that it stands out from the envelope."""
    (slip, next_slip), (load, next_load) = line["slip"], line["load"]
    if abs(next_load - load) < 1e-6 * top:  # Two points so close give no direction.
        return dict(line)
    end = float(np.copysign(max(top, abs(next_load)), next_load))
    reach = slip + (end - load) * (next_slip - slip) / (next_load - load)
    return {"slip": [slip, reach], "load": [load, end]}


def _zoom(ax: Axes, ultimate_slips: list[float], start: float) -> None:
    """Leave out the long slide after failure, which would squeeze the construction into a line."""
    if ultimate_slips:
        low, high = min(start, *ultimate_slips), max(start, *ultimate_slips)
        room = 0.3 * (high - low)
        ax.margins(x=0.02)
        left, right = ax.get_xlim()
        ax.set_xlim(max(left, low - room), min(right, high + room))
