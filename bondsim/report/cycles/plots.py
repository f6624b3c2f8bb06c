"""Plots of the cycles of a simulation or of a test. None calls ``show()``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from bondsim.errors import InputError
from bondsim.report.common.panels import drop_empty_panels
from bondsim.report.common.style import (
    BLUE,
    GREEN,
    GREY,
    VERMILION,
    drawn_points,
    label,
    thin,
    user_figure,
)

if TYPE_CHECKING:
    import pandas as pd

_PANEL_NAMES = ("loops", "slip", "stiffness", "damping", "debonding")
_MOST_MARKERS = 60
_MOST_LINEAR_CYCLES = 200
# Lines differ in dash and marker as well as colour, for printing in grey.
_LINES = ((BLUE, "-", "o"), (VERMILION, "--", "s"), (GREEN, "-.", "^"))


class CycleSource(Protocol):
    """Anything with a history of ``load`` and ``slip``, and the tables of a `Curve`."""

    @property
    def history(self) -> pd.DataFrame: ...
    @property
    def cycles(self) -> pd.DataFrame: ...
    @property
    def levels(self) -> pd.DataFrame: ...
    @property
    def envelope(self) -> pd.DataFrame: ...


def plot_cycles(
    source: CycleSource, axes: Sequence[Axes] | NDArray[Any] | None = None
) -> NDArray[Any]:
    """Draw the loops, slip against cycle, stiffness and damping against level, and debonding.

    Parameters
    ----------
    source
        A result or a record.
    axes
        Four axes in any shape, or five to draw the growth of debonding too. By default, a new
        figure, with the fifth if the history has a ``debonded_length``. It leaves out a panel
        that is zero throughout, whose axes are then returned empty.

    Returns
    -------
    numpy.ndarray
        The axes.
    """
    grid = cycle_axes(source, user_figure()) if axes is None else np.asarray(axes)
    if grid.size not in (4, _panel_count(source)):
        allowed = "4 or 5" if _panel_count(source) == 5 else "4"
        raise InputError(f"the cycles need {allowed} axes, not {grid.size}")
    panels = (_loops, _slip, _stiffness, _damping, _debonding)
    for ax, draw in zip(grid.flat, panels, strict=False):
        draw(source, ax)
        if ax.lines and draw is not _debonding:
            # Above the axes: the lines can pass through any corner.
            above = ax.legend(
                loc="lower center", bbox_to_anchor=(0.5, 0.98), ncols=3, fontsize="small"
            )
            above.set_frame_on(False)
        if not ax.lines:
            ax.text(0.5, 0.5, "No cycles", color=GREY, ha="center", transform=ax.transAxes)
    if axes is None:
        drop_empty_panels(grid.flat[0].figure, columns=2)
    return grid


def cycle_axes(source: CycleSource, figure: Figure) -> NDArray[Any]:
    """Size an empty figure for `plot_cycles`, and give it as many axes as the source fills."""
    count = _panel_count(source)
    rows = [["loops", "slip"], ["stiffness", "damping"]]
    if count == 5:
        rows = [["loops", "loops"], ["slip", "debonding"], rows[1]]
    figure.set_size_inches(8.0, 3.0 * len(rows))
    panels = figure.subplot_mosaic(rows)  # type: ignore[arg-type]
    return np.array([panels[name] for name in _PANEL_NAMES[:count]])


def _panel_count(source: CycleSource) -> int:
    return 5 if "debonded_length" in drawn_points(source) else 4


def _loops(source: CycleSource, ax: Axes) -> None:
    load, slip = (drawn_points(source)[name].to_numpy() for name in ("load", "slip"))
    keep = thin(load, slip)
    ax.plot(slip[keep], load[keep] / 1e3, color=BLUE, linewidth=0.7, label="History")
    envelope = source.envelope
    ax.plot(envelope["slip"], envelope["load"] / 1e3, "--", color=VERMILION, label="Envelope")
    label(ax, "Slip (mm)", "Load (kN)")
    if not source.cycles.empty:
        # The long slide after failure would squeeze the loops into a line.
        turns = np.append(source.cycles[["peak_slip", "valley_slip"]], slip[np.abs(load).argmax()])
        low, high = min(turns.min(), slip[0]), max(turns.max(), slip[0])
        room = 0.3 * (high - low)
        if room > 0:
            left, right = ax.get_xlim()
            ax.set_xlim(max(left, low - room), min(right, high + room))


def _slip(source: CycleSource, ax: Axes) -> None:
    cycles = source.cycles
    series = {"Peak": cycles["peak_slip"], "Residual": cycles["residual_slip"]}
    if not np.allclose(cycles["valley_slip"], cycles["residual_slip"]):
        series["Valley"] = cycles["valley_slip"]
    _draw(ax, cycles["cycle"], series)
    _against_cycle(ax, cycles, "Slip (mm)")


def _stiffness(source: CycleSource, ax: Axes) -> None:
    levels, cycles = source.levels, source.cycles
    if _has_one_level(source):
        _draw(ax, cycles["cycle"], {"Whole loop": cycles["stiffness"] / 1e3})
        _against_cycle(ax, cycles, "Stiffness (kN/mm)")
        _from_zero(ax)
        return
    ways = ("tension", "compression")
    _draw(ax, levels["level"], {way.title(): levels[f"{way}_stiffness"] / 1e3 for way in ways})
    _against_level(ax, levels, "Secant stiffness (kN/mm)")


def _damping(source: CycleSource, ax: Axes) -> None:
    step, table = ("cycle", source.cycles) if _has_one_level(source) else ("level", source.levels)
    names = {"Loop": "damping", "First loading": "first_loading_damping"}
    _draw(ax, table[step], {text: 100 * table[name] for text, name in names.items()})
    (_against_cycle if step == "cycle" else _against_level)(ax, table, "Damping (%)")
    _from_zero(ax)


def _has_one_level(source: CycleSource) -> bool:
    """A single level would be a single point, so its cycles are drawn instead."""
    return len(source.levels) == 1 < len(source.cycles)


def _debonding(source: CycleSource, ax: Axes) -> None:
    history, cycles = drawn_points(source), source.cycles
    lengths = history["debonded_length"].to_numpy()
    rows = _peak_rows(history, cycles)
    _draw(ax, cycles["cycle"], {"Debonded": np.maximum.accumulate(lengths)[rows]})
    _against_cycle(ax, cycles, "Debonded length (mm)")
    _from_zero(ax)


def _peak_rows(history: pd.DataFrame, cycles: pd.DataFrame) -> NDArray[np.intp]:
    """The history's row at each cycle's peak: the next turn of the slip that has its value."""
    slip = history["slip"].to_numpy()
    if cycles.empty:
        return np.zeros(0, dtype=np.intp)
    way = np.sign(cycles["peak_slip"].iloc[0] - cycles["valley_slip"].iloc[0])
    turns = np.flatnonzero(way * np.diff(slip) < 0)
    turns = turns[np.isin(slip[turns], cycles["peak_slip"]) & (np.diff(turns, prepend=-2) > 1)]
    candidates = zip(turns.tolist(), slip[turns].tolist(), strict=True)
    last = len(slip) - 1
    peaks = cycles["peak_slip"].tolist()
    return np.array([next((row for row, at in candidates if at == peak), last) for peak in peaks])


def _draw(ax: Axes, x: pd.Series[Any], series: dict[str, Any]) -> None:
    for (text, column), (colour, dash, marker) in zip(series.items(), _LINES, strict=False):
        values = np.asarray(column, dtype=float)
        if np.isfinite(values).any():
            keep = thin(values)
            ax.plot(
                x.to_numpy()[keep],
                # Rounding error would otherwise be stretched to fill the axes.
                values[keep].round(9),
                color=colour,
                linestyle=dash,
                linewidth=1.2,
                marker=marker if len(values) <= _MOST_MARKERS else "",
                markersize=4,
                label=text,
            )


def _against_cycle(ax: Axes, cycles: pd.DataFrame, name: str) -> None:
    if not cycles.empty and cycles["cycle"].iloc[-1] > _MOST_LINEAR_CYCLES:
        ax.set_xscale("log")
    else:
        ax.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True, min_n_ticks=1))
    label(ax, "Cycle", name)


def _against_level(ax: Axes, levels: pd.DataFrame, name: str) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True, min_n_ticks=1))
    ax.set_xlim(0.5, max(len(levels), 1) + 0.5)
    label(ax, "Level of the loading", name)
    _from_zero(ax)


def _from_zero(ax: Axes) -> None:
    """Show zero, so that a small change looks small."""
    if ax.lines:
        low, high = min(ax.dataLim.ymin, 0.0), max(ax.dataLim.ymax, 0.0)
        span = high - low if high - low > 1e-3 else 1.0
        ax.set_ylim(low - 0.05 * span, low + 1.1 * span)
