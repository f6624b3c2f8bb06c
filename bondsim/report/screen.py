"""Figures sized for a laptop's screen, as PNG."""

from __future__ import annotations

import io
import threading
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from bondsim.report.common.panels import drop_empty_panels
from bondsim.report.common.style import (
    MOST_NAMED_GROUPS,
    drawn_points,
    group_mark,
    label,
    literal,
    page_figure,
    thin,
)
from bondsim.report.fit.panels import shortened
from bondsim.report.fit.plots import fit_axes, plot_fit, plot_law_band
from bondsim.report.prediction.plots import draw_capacity, mark_joint
from bondsim.report.prediction.slip_growth_plots import plot_slip_growth
from bondsim.report.record.channel_plots import channel_axes, plot_channels
from bondsim.report.record.plots import plot_record
from bondsim.report.run.plots import plot_history
from bondsim.report.run.sketch import draw_joint

if TYPE_CHECKING:
    from bondsim import Case, Fit, Record, Result
    from bondsim.report.prediction.joint import JointPrediction

# matplotlib's settings and its parser of labels are shared, so one thread draws at a time.
DRAWING = threading.RLock()
_SIZE = (7.2, 3.3)
_POINTS_OF_A_TEST = 2000


def png(figure: Figure) -> bytes:
    """Draw a figure, sharp enough for a screen of high density."""
    buffer = io.BytesIO()
    with DRAWING:
        figure.savefig(buffer, format="png", dpi=150)
    return buffer.getvalue()


def curve_png(record: Record) -> bytes:
    """A test's load against slip, with each reversal marked."""
    figure = page_figure(_SIZE)
    ax = plot_record(record, figure.add_subplot())
    turns = record.turns[1:-1]
    ax.plot(
        record.slip[turns],
        record.load[turns] / 1e3,
        "o",
        color="black",
        mfc="white",
        ms=4 if len(turns) < 200 else 1.5,
        zorder=5,
        label=f"Reversals: {len(turns):,}",
    )
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncols=4, frameon=False)
    return png(figure)


def channels_png(record: Record) -> bytes:
    """Each channel of a test against the row."""
    figure = page_figure()
    plot_channels(record, channel_axes(record, figure))
    drop_empty_panels(figure)
    return png(figure)


def series_png(groups: Mapping[str, Sequence[Record]]) -> bytes:
    """All the tests on one pair of axes, coloured by group."""
    figure = page_figure((8.0, 3.8))
    ax, lines = figure.add_subplot(), []
    for number, records in enumerate(groups.values()):
        colour, _ = group_mark(number)
        for record in records:
            keep = thin(record.load, record.slip, limit=_POINTS_OF_A_TEST)
            [line] = ax.plot(record.slip[keep], record.load[keep] / 1e3, color=colour, lw=0.8)
            ax.plot(record.slip_at_peak, record.peak_load / 1e3, "o", color=colour, ms=4)
        lines.append(line)
    loaded = all(record.loaded_end_measured for own in groups.values() for record in own)
    label(ax, "Slip (mm)" if loaded else "Slip, in some at the free end (mm)", "Load (kN)")
    if len(groups) <= MOST_NAMED_GROUPS:
        names = [literal(shortened(name, 30)) for name in groups]
        ax.legend(lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return png(figure)


def sketch_png(case: Case) -> bytes:
    """A section through the joint."""
    figure = page_figure((7.2, 1.8))
    draw_joint(figure.add_subplot(), case)
    return png(figure)


def overlay_png(results: Mapping[float, Result], tests: Sequence[tuple[float, Record]]) -> bytes:
    """Simulated curves over the tests, coloured by the bonded length that each comes with."""
    figure = page_figure((7.2, 3.1))
    ax = figure.add_subplot()
    if not tests and len(results) == 1:
        plot_history(next(iter(results.values())), ax)
        return png(figure)
    lengths = sorted({*results, *(length for length, _ in tests)})
    colours = {length: group_mark(index)[0] for index, length in enumerate(lengths)}
    for length, record in tests:
        keep = thin(record.load, record.slip, limit=_POINTS_OF_A_TEST)
        ax.plot(record.slip[keep], record.load[keep] / 1e3, c=colours[length], lw=0.6, alpha=0.4)
    left, right = ax.get_xlim()
    at_free_end = bool(tests) and not any(record.loaded_end_measured for _, record in tests)
    for length, result in sorted(results.items()):
        slip = drawn_points(result)["free_slip" if at_free_end else "slip"].to_numpy()
        load = drawn_points(result)["load"].to_numpy()
        keep = thin(load, slip)
        ax.plot(slip[keep], load[keep] / 1e3, c=colours[length], lw=2.0, label=f"{length:g} mm")
        right = max(right, 1.2 * result.slip_at_peak)
    if tests:
        ax.set_xlim(left, right)
    ax.plot([], [], color="grey", lw=0.6, label="Tests")
    label(ax, "Free-end slip (mm)" if at_free_end else "Slip (mm)", "Load (kN)")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, title="Simulated")
    return png(figure)


def fit_pngs(fit: Fit) -> list[bytes]:
    """The tests with the fit, and the fitted law."""
    data, law = page_figure(), page_figure((8.0, 3.0))
    plot_fit(fit, fit_axes(fit, data))
    drop_empty_panels(data)
    plot_law_band(fit, law.add_subplot())
    return [png(data), png(law)]


def prediction_pngs(found: JointPrediction) -> list[bytes]:
    """The slip in each cycle and the capacity against length, as far as each was predicted."""
    figures = []
    if found.history and found.cycles:
        figures.append(page_figure((8.0, 3.4)))
        plot_slip_growth(found.history, found.fit._tested, figures[-1].add_subplot())
    if found.capacity is not None:
        curve = found.fit.capacity_curve(None, found.changes, group=found.group)
        figures.append(page_figure((8.0, 3.4)))
        ax = figures[-1].add_subplot()
        mark_joint(ax, found.case.joint.length, found.capacity.value)
        draw_capacity(ax, curve, found.fit.tests)
    return [png(figure) for figure in figures]
