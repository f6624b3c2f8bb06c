"""What all plots share: colours, labels, new figures and thinning."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from numpy.typing import NDArray

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
GREY = "#505A64"
SHADE = "#E4E8EC"

_GROUP_COLOURS = (BLUE, VERMILION, GREEN, "#CC79A7", "#E69F00", "#56B4E9")
# Seven against six colours, so that 42 groups differ. A triangle is kept for lower bounds.
_GROUP_MARKERS = "ospDhXP"
# A legend with more groups than this would crowd out its figure.
MOST_NAMED_GROUPS = 12

WIDE = (8.0, 4.0)
PANELS = (8.0, 5.6)

_MAX_POINTS = 20_000
# In inches. The default lets outside legends and slanted labels overrun the edge.
_PADDING = 0.08


def page_figure(size: tuple[float, float] = WIDE) -> Figure:
    """A figure for a report. It is unknown to pyplot, so it needs no backend and no closing."""
    return Figure(figsize=size, layout=_layout())


def user_figure(size: tuple[float, float] = WIDE) -> Figure:
    """A figure that a notebook, or the user's own ``plt.show()``, will display."""
    import matplotlib.pyplot as plt

    return plt.figure(figsize=size, layout=_layout())


def _layout() -> ConstrainedLayoutEngine:
    return ConstrainedLayoutEngine(w_pad=_PADDING, h_pad=_PADDING)


def group_mark(number: int) -> tuple[str, str]:
    """The colour and marker of a group, counted from 0. Black is kept for the model."""
    colours, markers = _GROUP_COLOURS, _GROUP_MARKERS
    return colours[number % len(colours)], markers[number % len(markers)]


def label(ax: Axes, x: str, y: str) -> None:
    """Name both axes and add a light grid."""
    ax.set_xlabel(x)
    ax.set_ylabel(y)
    ax.grid(True, color=GREY, alpha=0.2, linewidth=0.5)


def literal(text: str) -> str:
    """A user's text as a label that matplotlib draws as it is, and not as mathematics."""
    return "".join(c if c.isprintable() else "?" for c in text).replace("$", r"\$")


def drawn_points(source: Any) -> Any:
    """Return the table to draw: a record's history, or a result's with all between its rows."""
    return source._solved if hasattr(source, "_solved") else source.history


def thin(*series: NDArray[np.float64], limit: int = _MAX_POINTS) -> NDArray[np.intp]:
    """About `limit` indices that keep both ends and each series' extremes in every stretch.

    Taking every n-th point instead would cut the peaks off a cyclic history.
    """
    count = len(series[0])
    if count <= limit:
        return np.arange(count)
    stride = -(-count * 2 * len(series) // limit)
    starts = np.arange(0, count, stride)
    keep = [np.array([0, count - 1])]
    for values in series:
        stretches = np.pad(values, (0, -count % stride), mode="edge").reshape(-1, stride)
        keep += [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)]
    return np.unique(np.concatenate(keep))
