"""The joint's force against slip in both directions, as a table that any program can follow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bondsim.errors import SolverError
from bondsim.export import simulated
from bondsim.export.options import Options
from bondsim.export.polyline import (
    FALL,
    VERTICAL_START,
    Branch,
    Floats,
    first_corner,
    thinned,
    without_snap_back,
)
from bondsim.export.units import Units
from bondsim.model import Case
from bondsim.simulation.runner import can_fail

# A last force below this share of the peak is the solver's rounding of zero.
_SPENT = 1e-4


@dataclass(frozen=True)
class Backbone:
    """The first loading of a joint, in N and mm.

    Attributes
    ----------
    tension, compression
        The points to export, as magnitudes from (0, 0). Slip always rises, no force is negative,
        and the last line is level. So a program may hold the last force or keep the last slope.
    rod_compression
        The rod's part of ``compression``. The rest bears on the host's face.
    pulled, pushed
        The simulated curves, as magnitudes, snap-back included.
    notes
        Where the table departs from the simulation, for the head of a file and for the user.
    warnings
        Those of the simulation.
    """

    tension: Branch
    compression: Branch
    rod_compression: Branch
    pulled: Branch
    pushed: Branch
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def table(self, units: Units) -> tuple[Floats, Floats]:
        """Return signed slips and forces, in rising order of slip and through (0, 0)."""
        slip = np.concatenate([-self.compression.slip[:0:-1], self.tension.slip])
        force = np.concatenate([-self.compression.force[:0:-1], self.tension.force])
        return slip / units.length, force / units.force + 0.0  # which turns -0.0 into 0.0


def make_backbone(case: Case, options: Options) -> Backbone:
    """Simulate a pull and a push from rest, whatever the case's own loading."""
    units = options.units

    def length(slip: float) -> str:
        return f"{slip / units.length:.4g} {units.length_name}"

    pulled, result = simulated.pull(case, options)
    if pulled.force.max() <= 0:
        raise SolverError("The joint carries no load, so there is no spring to export.")
    tension, falls = without_snap_back(pulled)
    peak, end = float(tension.force.max()), float(tension.slip[-1])
    notes = []
    if falls:
        notes.append(
            f"The simulated curve snaps back at a slip of {length(falls[0])}: load and slip both "
            "fall. No spring can follow that, so its force drops steeply there, over "
            f"{FALL:.0%} of that slip. Use displacement control or a dynamic analysis to pass it."
        )
    if result.status == "ruptured" and case.rod.hardening_modulus:
        tension = Branch(np.append(tension.slip, end * (1 + FALL)), np.append(tension.force, 0.0))
        notes.append(f"The rod breaks at a slip of {length(end)}, and the force falls to zero.")
    elif result.status == "ruptured":
        notes.append(
            "The rod does not harden, so the spring holds its yield load at any slip. For its "
            "rupture, give rod.hardening_modulus and rod.strength."
        )
    elif not can_fail(case):
        notes.append(
            f"A linear law never fails. The spring follows it to a slip of {length(end)}, and "
            "holds that force beyond."
        )

    pushed, compression, in_rod = pulled, tension, tension
    if case.contact or case.seating or case.rod.yield_stress or case.joint.shortening:
        reach = max(case.joint.length, 2 * end, 2 * case.contact.gap if case.contact else 0.0)
        start = min(1e-4 * tension.slip[tension.force.argmax()], tension.slip[1])
        pushed, result_pushed = simulated.to_slip(case, options, -start, -reach)
        compression = without_snap_back(pushed)[0]
        rod_force = -result_pushed.history["rod_force"].to_numpy()
        in_rod = without_snap_back(Branch(pushed.slip, rod_force))[0]
        if compression.force.max() <= 0:
            raise SolverError(f"The joint could not be pushed. {result_pushed.warnings[-1]}")
        last, force = compression.slip[-1], compression.force
        if result_pushed.status == "failed":
            notes.append(
                f"The solver could not push the joint beyond {length(last)}, so the spring holds "
                "its force from there. Do not rely on it beyond that slip."
            )
        elif force[-1] > force[-2] * (1 + 1e-6):
            notes.append(
                "In compression the force rises without limit, since neither crushing nor "
                f"buckling is modelled: check those yourself. The table ends at {length(last)}."
            )
    if any(first_corner(side, peak)[1] for side in (tension, compression)):
        notes.append(
            "The law starts vertically, so the joint's initial stiffness is infinite. The spring "
            f"starts with a straight line to about {VERTICAL_START:.0%} of the peak load."
        )
    return Backbone(
        _short(tension, options.points, peak),
        _short(compression, options.points, peak),
        _short(in_rod, options.points, peak) if in_rod.force.any() else in_rod,
        pulled,
        pushed,
        tuple(notes),
        result.warnings,
    )


def _short(curve: Branch, points: int, peak: float) -> Branch:
    """Thin a branch, and end it with a level line."""
    slip, force = thinned(curve, points - 1, min(peak, float(curve.force.max())))
    if force[-1] < _SPENT * peak:
        force[-1] = 0.0
    return Branch(np.append(slip, 2 * slip[-1]), np.append(force, force[-1]))
