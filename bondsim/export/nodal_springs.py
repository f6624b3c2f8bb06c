"""The bond law as springs at the nodes of a rod, and a model of trusses that uses them."""

from __future__ import annotations

import math

import numpy as np

from bondsim.errors import InputError
from bondsim.export import cards, simulated
from bondsim.export.cards import number, row
from bondsim.export.interface import bonded_lengths, law_table, left_out, node_positions
from bondsim.export.options import Options
from bondsim.export.polyline import Floats, without_snap_back
from bondsim.export.target import Written
from bondsim.export.units import Units
from bondsim.model import Case
from bondsim.model.limits import MAX_ELEMENTS
from bondsim.simulation.mesh import make_mesh
from bondsim.simulation.runner import can_fail
from bondsim.simulation.steel import steel_of

# Our own mesh errs by 0.02 %, and the error grows as the square of the spacing.
_COARSEST = 7
# The model's grip stretches by the whole movement over this.
_GRIP = 1e5
_MORE_ITERATIONS = (
    "** A softening bond needs more iterations than are allowed by default.",
    "*CONTROLS, PARAMETERS=TIME INCREMENTATION",
    "10, 100, 100, 200, 100, 50, , 10",
)
_NEEDS_SPACING = (
    "For the bond law as springs along a rod, export again with the spacing of your nodes "
    "(--spacing)."
)


def hint(options: Options) -> list[str]:
    """Return a sentence on how to get the nodal springs, if they were not asked for."""
    return [_NEEDS_SPACING] if options.spacing is None else []


def write(case: Case, options: Options, command: str, advice: list[str]) -> Written:
    """Return bond.inp and bond_model.inp, or nothing if no spacing was given."""
    spacing, length, units = options.spacing, case.joint.length, options.units
    if spacing is None:
        return Written({})
    if not length / MAX_ELEMENTS <= spacing <= length:
        raise InputError(
            f"spacing ({spacing:g} mm) must not exceed the bonded length ({length:g} mm), nor cut "
            f"it into more than {MAX_ELEMENTS:,} elements. A bare number is in mm, whatever the "
            "units of the export."
        )
    positions = node_positions(length, spacing)
    lengths = bonded_lengths(case, positions)
    sets = _sets(lengths, spacing)
    slips, stresses, notes = law_table(case)
    notes += left_out(case) + _mesh_notes(case, positions, spacing)
    slips, stresses = np.append(-slips[:0:-1], slips), np.append(-stresses[:0:-1], stresses)

    said = [
        f"The bond law as springs between rod and host, at {len(positions)} pairs of nodes "
        f"{spacing / units.length:.6g} {units.length_name} apart. A spring's force is the bond "
        f"stress times the perimeter, {case.section.perimeter / units.length:.6g} "
        f"{units.length_name}, times the length of bond that its node carries. An end node carries "
        "half a gap. The factors of zones are included, and a node with no bond has no spring.",
        "Host deformation and free length: not included. Your own elements model the rod and the "
        "host.",
        "Make the sets of SPRING2 elements named below, with the rod's node first. Then include "
        'this file after them. The line "1, 1" makes a spring act along x: write "2, 2" for y or '
        '"3, 3" for z. Hold the rod sideways yourself.',
        f"Each spring holds its last force beyond its table. {cards.NO_CYCLES}",
        *advice,
        *notes,
    ]
    springs = []
    for name, nodes in sets.items():
        carried, (first, last) = lengths[nodes[0]], positions[[nodes[0], nodes[-1]]] / units.length
        where = f"{first:.6g}" if first == last else f"{first:.6g} and {last:.6g}"
        springs += [
            f"** {name} carries {carried / units.length:.6g} {units.length_name} of bond. "
            f"Nodes: {len(nodes)}, at {'or between ' * (len(nodes) > 2)}{where} "
            f"{units.length_name} from the loaded end.",
            *cards.spring_card(
                name,
                slips / units.length,
                stresses * case.section.perimeter * carried / units.force,
            ),
        ]
    files = {
        "bond.inp": cards.deck(case, options, said, springs, spring=False),
        "bond_model.inp": _model(case, options, positions, sets, command),
    }
    return Written(files, notes)


def _sets(lengths: Floats, spacing: float) -> dict[str, list[int]]:
    """Group the nodes that carry the same length of bond, and name each group."""
    names = {1.0: "BOND_INNER"}
    sets: dict[str, list[int]] = {}
    for node in np.flatnonzero(lengths).tolist():
        share = float(f"{lengths[node] / spacing:.8g}")
        if share == 0.5 and node in (0, len(lengths) - 1):
            name = "BOND_END"
        else:
            name = names.setdefault(share, f"BOND_{len(names)}")
        sets.setdefault(name, []).append(node)
    return sets


def _mesh_notes(case: Case, positions: Floats, spacing: float) -> list[str]:
    notes, last = [], positions[-1] - positions[-2]
    if not math.isclose(last, spacing, rel_tol=1e-6):
        notes.append(
            f"The spacing of {spacing:g} mm does not divide the bonded length, so the last gap is "
            f"{last:.4g} mm. For even gaps, use {positions[-1] / (len(positions) - 1):.9g} mm."
        )
    marched = case.replace({"solver": {"closed_form": "none"}})
    if spacing > (advised := _COARSEST * make_mesh(marched, case.section).spacing):
        notes.append(
            f"A spacing of {spacing:g} mm is coarse for this law, so the stiffness or the peak may "
            f"be off by more than 1 %. Use {0.95 * advised:.3g} mm or less, or check the result of "
            "bond_model.inp against the peak load given at the top of that file."
        )
    return notes


def _model(
    case: Case, options: Options, positions: Floats, sets: dict[str, list[int]], command: str
) -> str:
    """Return the joint as two lines of trusses on the springs. The rod is pulled along x."""
    units, count = options.units, len(positions)
    grip, (reach, peak) = 2 * count + 1, _reach_and_peak(case)
    said = [
        f"The joint as two lines of trusses on the springs of bond.inp. Run it with: {command}",
        f"Nodes 1 to {count} are the rod and {count + 1} to {2 * count} the host, each from the "
        f"loaded end. The set-up is {case.joint.setup}.",
        "Host deformation: included. Free length: not included. The .dat file lists the movement "
        "of the rod's end as U and the load as RF.",
        f"bondsim's largest load for this model is {peak / units.force:.6g} {units.force_name}. "
        "The pull ends soon after it, since a static analysis may stop where the curve snaps back. "
        "The model's rod cannot break.",
    ]
    lines = []
    for name, first in (("ROD", 1), ("HOST", count + 1)):
        lines.append(f"*NODE, NSET={name}_NODES")
        lines += [f"{n}, {row(-x / units.length, 0, 0)}" for n, x in enumerate(positions, first)]
        lines.append(f"*ELEMENT, TYPE=T3D2, ELSET={name}")
        lines += [f"{n}, {n}, {n + 1}" for n in range(first, first + count - 1)]
    for name, nodes in sets.items():
        lines.append(f"*ELEMENT, TYPE=SPRING2, ELSET={name}")
        lines += [f"{2 * count + n + 1}, {n + 1}, {count + n + 1}" for n in nodes]
    lines += [
        "*INCLUDE, INPUT=bond.inp",
        *_bars(case, units, peak),
        "** A stiff grip. At a truss's own node, CalculiX leaves a spring's force out of RF.",
        "*NODE, NSET=PULLED",
        f"{grip}, {row(0, 0, 0)}",
        "*ELEMENT, TYPE=SPRING2, ELSET=GRIP",
        f"{3 * count + 1}, {grip}, 1",
        "*SPRING, ELSET=GRIP",
        "1, 1",
        row(_GRIP * peak / reach * units.length / units.force),
        *_support(case, positions),
        "ROD_NODES, 2, 3",
        "HOST_NODES, 2, 3",
        "PULLED, 2, 3",
        *cards.step("PULLED", reach / units.length, 50, *_MORE_ITERATIONS, large=False),
    ]
    return cards.deck(case, options, said, lines, spring=False)


def _reach_and_peak(case: Case) -> tuple[float, float]:
    """Return how far to pull the model's rod, and the largest load on the way."""
    bare: dict[str, object] = {
        "seating": None,
        "contact": None,
        "solver": {},
        "joint.shortening": False,
    }
    case = case.replace(bare | {"rod.yielded_bond": None})
    whole = Options(Units("N", "mm", "MPa", 1.0, 1.0), host_deformation=True, free_length=False)
    curve, falls = without_snap_back(simulated.pull(case, whole)[0])
    if not can_fail(case):
        reach = 0.01 * case.joint.length
        return reach, float(curve.at(reach))
    peak = float(curve.force.max())
    at_peak = float(curve.slip[np.argmax(curve.force >= 0.999 * peak)])
    # Stop short of a snap-back, which comes a little earlier or later on another mesh.
    ends = [0.995 * fall for fall in falls if fall >= at_peak]
    ends += curve.slip[(curve.slip > at_peak) & (curve.force < 0.95 * peak)][:1].tolist()
    if case.rod.yield_stress and case.rod.strength:
        ends.append(float(curve.slip[-1]))
    return min([2 * at_peak, *ends]), peak


def _bars(case: Case, units: Units, peak: float) -> list[str]:
    """Return the materials and sections of rod and host."""
    section, steel = case.section, steel_of(case)
    lines = ["*MATERIAL, NAME=ROD", "*ELASTIC", row(case.rod.modulus / units.stress, 0)]
    per_force = 1 / section.rod_area / units.stress
    if steel is None:
        lines += [
            "** The rod never reaches this yield stress. It is here because CalculiX iterates",
            "** only with NLGEOM or a nonlinear material, and bondsim's strains are small.",
            "*PLASTIC",
            row(1000 * peak * per_force, 0),
        ]
    else:
        start, slope = steel.yield_force * per_force, steel.hardening * per_force
        lines += ["*PLASTIC", row(start, 0), row(start + 10 * slope, 10)]
    return [
        *lines,
        "*MATERIAL, NAME=HOST",
        "*ELASTIC",
        row(case.host.modulus / units.stress, 0),
        "*SOLID SECTION, ELSET=ROD, MATERIAL=ROD",
        row(section.rod_area / units.length**2),
        "*SOLID SECTION, ELSET=HOST, MATERIAL=HOST",
        row(section.host_area / units.length**2),
    ]


def _support(case: Case, positions: Floats) -> list[str]:
    """Hold the host as the set-up does, and leave a *BOUNDARY card open."""
    count = len(positions)
    if case.joint.setup != "pull-distributed":
        held = 2 * count if case.joint.setup == "pull-pull" else count + 1
        return ["*BOUNDARY", f"{held}, 1, 1"]
    gaps = np.diff(positions) / positions[-1]
    shares = (np.append(gaps, 0) + np.append(0, gaps)) / 2
    return [
        "** The host's mean movement is zero, which spreads its reaction evenly.",
        "*EQUATION",
        str(count),
        *_in_fours([f"{n}, 1, {number(share)}" for n, share in enumerate(shares, count + 1)]),
        "*BOUNDARY",
    ]


def _in_fours(terms: list[str]) -> list[str]:
    return [", ".join(terms[first : first + 4]) for first in range(0, len(terms), 4)]
