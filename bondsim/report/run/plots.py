"""Plots of a result and of a law. Each returns its axes, and none calls ``show()``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from bondsim.errors import InputError
from bondsim.report.common.formats import cell
from bondsim.report.common.panels import drop_empty_panels
from bondsim.report.common.style import (
    BLUE,
    GREEN,
    GREY,
    PANELS,
    SHADE,
    VERMILION,
    drawn_points,
    label,
    thin,
    user_figure,
)

if TYPE_CHECKING:
    import pandas as pd

    from bondsim import Profile, Record, Result
    from bondsim.model import Law, Zone

# Column, axis label and the factor to the label's unit.
_PANELS = (
    ("slip", "Slip (mm)", 1.0),
    ("bond_stress", "Bond stress (MPa)", 1.0),
    ("rod_strain", "Rod strain (mm/m)", 1e3),
    ("host_strain", "Host strain (mm/m)", 1e3),
)
# Lines differ in dash as well as colour, for printing in grey.
_OTHER_LINES = ((GREY, ":"), (GREEN, "-."), (BLUE, "--"))
# Name, colour and hatching of a zone whose factor is 0, below 1, and above 1.
_ZONES = (("Unbonded", GREY, "//"), ("Weaker bond", "#E69F00", ""), ("Stronger bond", GREEN, ".."))


def plot_history(result: Result | Record, ax: Axes | None = None) -> Axes:
    """Draw load against the slip at both ends of the bond.

    Parameters
    ----------
    result
        A result, or a record, which may lack the free end.
    ax
        Where to draw. By default, on a new figure.
    """
    if ax is None:
        ax = user_figure().add_subplot()
    history = drawn_points(result)
    load, slip, *free = (
        history[name].to_numpy() for name in ("load", "slip", "free_slip") if name in history
    )
    keep = thin(load, slip, *free)
    kilonewtons = load[keep] / 1e3
    ax.plot(slip[keep], kilonewtons, color=BLUE, linewidth=1.3, zorder=3, label="Loaded end")
    for free_slip in free:
        ax.plot(free_slip[keep], kilonewtons, "--", color=GREEN, linewidth=1.0, label="Free end")
    peak = result.peak_load / 1e3
    # A record knows neither of these.
    yielding, ruptured = (
        getattr(result, "yielding", None),
        getattr(result, "status", "") == "ruptured",
    )
    if yielding and yielding.slip is not None:
        at_yield = np.copysign(yielding.load / 1e3, _way_of_first_yield(history))
        text = f"Rod yields, {cell(float(at_yield))} kN"
        ax.plot(yielding.slip, at_yield, "D", color="black", mfc="white", zorder=4, label=text)
    marker, name = ("X", "Rupture") if ruptured else ("o", "Peak")
    ax.plot(
        result.slip_at_peak,
        peak,
        marker,
        color=VERMILION,
        zorder=4,
        label=f"{name}, {cell(peak)} kN",
    )
    label(ax, "Slip (mm)", "Load (kN)")
    # Above the axes: a softening or cyclic curve can pass through any corner.
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncols=4, frameon=False)
    return ax


def _way_of_first_yield(history: pd.DataFrame) -> float:
    """The load of the first step with plastic work, whose sign tells a pull from a push."""
    yielded = history["load"][history["plastic_work"] > 0]
    return float(yielded.iloc[0]) if len(yielded) else 1.0


def plot_profiles(
    result: Result, axes: Sequence[Axes] | NDArray[Any] | None = None
) -> NDArray[Any]:
    """Draw slip, bond stress, rod strain and host strain along the bond.

    The profile at the peak load is drawn with up to three others, and the region that the
    formula solves is shaded. So are the zones, and the rod's plastic strain at the peak.

    Parameters
    ----------
    result
        What `bondsim.simulate` returned.
    axes
        Four axes in any shape, one for each quantity. By default, on a new figure.

    Returns
    -------
    numpy.ndarray
        The four axes.
    """
    grid = np.asarray(user_figure(PANELS).subplots(2, 2, sharex=True) if axes is None else axes)
    if grid.size != len(_PANELS):
        raise InputError(f"the profiles need {len(_PANELS)} axes, not {grid.size}")
    peak = result.peak_profile
    lines = [*zip(_others(result), _OTHER_LINES, strict=False), (peak, (VERMILION, "-"))]
    for ax, (column, name, factor) in zip(grid.flat, _PANELS, strict=True):
        for profile, (colour, dash) in lines:
            x, y = profile.table["x"].to_numpy(), profile.table[column].to_numpy() * factor
            keep = thin(y)
            state = f"{cell(profile.load / 1e3)} kN, slip {profile.slip:.3g} mm"
            text = f"Peak: {state}" if profile is peak else state
            ax.plot(x[keep], y[keep], color=colour, linestyle=dash, linewidth=1.4, label=text)
        if peak.full_interaction is not None:
            ax.axvspan(*peak.full_interaction, color=SHADE, zorder=0, label=shading_of(result)[0])
        _shade_zones(ax, result.case.zones)
        if column == "rod_strain":
            _shade_plastic_strain(ax, peak, factor)
        ax.margins(x=0)
        # Axes that share x with the ones below them have no numbers to name.
        label(ax, "Distance from the loaded end (mm)" if ax.get_xticklabels() else "", name)
    _add_legend(grid.flat[0], grid.flat[2])
    if axes is None:
        drop_empty_panels(grid.flat[0].figure)
    return grid


def shading_of(result: Result) -> tuple[str, str]:
    """What the shaded, full-interaction region stands for: in the legend, and in a caption."""
    if result.case.solver.transition == "elastic-limit":
        return "Bond still elastic at the peak", (
            "Grey shading marks where the bond is still elastic at the peak load: the rod slips, "
            "but the stress is proportional to the slip."
        )
    return "Perfect bond: only the glue shears", (
        "In the grey part, as solver.transition asks, the glue is taken to stick perfectly, and "
        "only its own shear lets the rod slip. So the slip drops where that part starts."
    )


def _shade_zones(ax: Axes, zones: Sequence[Zone]) -> None:
    """Shade each zone, and name each kind once."""
    named = set()
    for zone in zones:
        if zone.factor != 1:
            text, colour, hatch = _ZONES[(zone.factor > 0) + (zone.factor > 1)]
            style: dict[str, Any] = {"facecolor": colour, "edgecolor": GREY, "hatch": hatch}
            entry = "" if text in named else text
            ax.axvspan(zone.start, zone.end, alpha=0.2, lw=0, zorder=0, label=entry, **style)
            named.add(text)


def _shade_plastic_strain(ax: Axes, peak: Profile, factor: float) -> None:
    table = peak.table
    if "plastic_strain" in table and table["plastic_strain"].any():
        x, plastic = table["x"].to_numpy(), table["plastic_strain"].to_numpy() * factor
        keep, text = thin(plastic), "Plastic strain (peak)"
        ax.fill_between(x[keep], plastic[keep], color=VERMILION, alpha=0.25, lw=0, label=text)


def _add_legend(ax: Axes, of_rod: Axes) -> None:
    """Name the entries of the rod's panel, which has all that the others have."""
    handles, texts = of_rod.get_legend_handles_labels()
    figure = ax.figure
    # Only a figure that the profiles fill, and that makes room, takes the legend above them.
    if len(figure.axes) == len(_PANELS) and ax.figure.figure.get_constrained_layout():
        figure.legend(handles, texts, loc="outside upper center", ncols=3, frameon=False)
    else:
        ax.legend(handles, texts, fontsize="small")


def _others(result: Result) -> list[Profile]:
    """A few profiles spread over the history, skipping repeats and the unloaded joint."""
    peak = result.peak_profile
    if peak.load == 0:
        return []
    distinct: dict[tuple[float, float], Profile] = {}
    for profile in (peak, *result.profiles):
        state = (round(profile.load / peak.load, 2), round(profile.slip / (peak.slip or 1.0), 2))
        # A rod that has slid free shows nothing, and its large slip would flatten the rest.
        if state != (0, 0) and not (state[0] == 0 and abs(state[1]) > 1):
            distinct.setdefault(state, profile)
    others = list(distinct.values())[1:]
    picks = np.linspace(0, len(others) - 1, min(len(others), len(_OTHER_LINES)))
    return [others[round(pick)] for pick in picks]


def plot_law(law: Law, ax: Axes | None = None) -> Axes:
    """Draw a law's envelope: bond stress against slip.

    Parameters
    ----------
    law
        Any law, such as ``case.law``.
    ax
        Where to draw. By default, on a new figure.
    """
    if ax is None:
        ax = user_figure().add_subplot()
    slips, stresses = law.knots()
    # Run on past the last corner, to show the level at which the law ends.
    end = 1.3 * slips[-1]
    ax.plot([*slips, end], [*stresses, *law.stress(np.array([end]))], color=BLUE, linewidth=1.6)
    label(ax, "Slip (mm)", "Bond stress (MPa)")
    return ax
