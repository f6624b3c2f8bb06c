"""A case as the kernel's numbers."""

from __future__ import annotations

import math
from typing import NamedTuple

from bondsim.errors import InputError
from bondsim.kernel import data
from bondsim.kernel.rules import RULES
from bondsim.model import Case, Section
from bondsim.simulation.mesh import RIGID, Mesh, make_mesh, marches_all
from bondsim.simulation.modes import (
    Mode,
    fu_modes,
    glue_stiffness,
    host_shear_compliance,
    volkersen_modes,
)
from bondsim.simulation.steel import bond_start, steel_of

Setup = dict[str, float]

# Errors are measured against the largest slip and load so far, but at least this share of the
# joint's own scales.
_FLOOR = 1e-3
# A law whose first line ends within this share of its slip scale stands for an upright start.
_VERTICAL_START = 1e-5
_METHODS = {"auto": data.AUTOMATIC, "shooting": data.SHOOTING, "sweep": data.SWEEP}
_BLANK: Setup = dict.fromkeys(data.SETUP.names or (), 0) | {
    "yield_force": math.inf,
    "rupture_force": math.inf,
    "yielded_bond": 1.0,
    "cycle_weight": 1.0,
}
_TRAITS: dict[str, Setup] = {
    rule.name: {
        "rule": number,
        "longest_step": rule.longest_step,
        "spares_strength": rule.spares_strength,
    }
    for number, rule in enumerate(RULES)
}


class Plan(NamedTuple):
    """All that the kernel needs to know of a joint. ``setup`` has the fields of its record."""

    setup: Setup
    mesh: Mesh
    modes: list[Mode]
    gauges: list[tuple[float, float]]
    zones: list[tuple[float, float, float]]
    columns: tuple[str, ...]


def joint_setup(case: Case, section: Section) -> Setup:
    """Return a setup with the geometry and stiffnesses alone, which is all a closed form needs."""
    joint = case.joint
    return _BLANK | {
        "length": joint.length,
        "perimeter": section.perimeter,
        "rod_compliance": 1 / section.rod_stiffness,
        "host_compliance": 1 / section.host_stiffness,
        "host_start": float(joint.setup != "pull-compression"),
        "host_slope": -1 / joint.length if joint.setup == "pull-distributed" else 0.0,
        "free_rod": joint.free_length / section.rod_stiffness,
    }


def make_plan(case: Case, elements: int | None = None, most_elements: int | None = None) -> Plan:
    """Mesh a case, and work out its closed form."""
    section = case.section
    mesh, setup = make_mesh(case, section, elements, most_elements), joint_setup(case, section)
    setup["elements"], setup["spacing"] = mesh.elements, mesh.spacing
    setup["debond_slip"], setup["mismatch"] = mesh.debond_slip, case.solver.mismatch
    setup["method"] = _METHODS[case.solver.method]
    setup["peak_tolerance"] = 5e-4 if mesh.has_ramps else 2e-4
    _set_scales(setup, mesh, case.law.bounded)
    _set_rule(setup, case, mesh)
    _set_loaded_end(setup, case)
    setup["join"], modes, setup["region_stiffness"] = _region(case, section, mesh)
    setup["balances"] = setup["join"] in (data.MARCHED, data.ON_GRID)
    if setup["join"] == data.MARCHED:
        setup["first_start"] = setup["length"]
    elif isinstance(case.solver.transition, float):
        setup["first_start"] = case.solver.transition
    output, zones = case.output, []
    gauges = [*output.gauges, *((x, x) for x in output.strains)]
    if case._marched_for:
        zones = [(zone.start, zone.end, zone.factor) for zone in case.zones]
        _set_extensions(setup, case)
    return Plan(setup, mesh, modes, gauges, zones, column_names(case))


def column_names(case: Case) -> tuple[str, ...]:
    """Return the columns of a point, in the kernel's order."""
    output, names = case.output, data.COLUMNS
    if output.gauges or output.strains:
        names += tuple(f"gauge_{start:.10g}-{end:.10g}" for start, end in output.gauges)
        names += tuple(f"strain_{x:.10g}" for x in output.strains)
    return names + data.ROD_COLUMNS if case.rod.yield_stress else names


def _set_scales(setup: Setup, mesh: Mesh, bounded: bool) -> None:
    """Set the slips at which the law changes, and the least slip and load that count."""
    if not bounded:
        setup["linear_limit"] = setup["last_slip"] = setup["slip_scale"] = math.inf
        setup["slip_floor"], setup["load_floor"] = 1e-6, 1e-3
        return
    setup["linear_limit"], setup["last_slip"] = mesh.knots[1].slip, mesh.knots[-1].slip
    # Short of the peak, which a law that only approaches it reaches very late.
    for knot in mesh.knots:
        if knot.stress >= 0.9 * mesh.knots[0].highest_ahead:
            break
    slip, flow = knot.slip, knot.stress * setup["perimeter"]
    compliance = setup["rod_compliance"] + setup["host_compliance"]
    setup["slip_scale"], setup["slip_floor"] = slip, _FLOOR * slip
    setup["load_floor"] = (
        _FLOOR * flow * min(setup["length"], math.sqrt(slip / (flow * compliance)))
    )


def _set_rule(setup: Setup, case: Case, mesh: Mesh) -> None:
    rule = case.hysteresis
    setup["unloading_stiffness"] = _unloading(setup, mesh)
    setup["friction_stress"] = mesh.knots[-1].stress
    setup.update(_TRAITS[rule._kernel_rule], degrades=rule._changes_between_cycles)
    setup.update(rule._settings(case.law))


def _unloading(setup: Setup, mesh: Mesh) -> float:
    """Return the law's first slope; or if that is infinite, a slope that is as good as rigid."""
    first, scale = mesh.knots[0], setup["slip_scale"]
    if math.isinf(scale) or mesh.knots[1].slip > _VERTICAL_START * scale:
        return first.slope
    return min(first.slope, RIGID * first.highest_ahead / scale)


def _set_loaded_end(setup: Setup, case: Case) -> None:
    contact = case.contact
    if case.solver.slip_correction == "host-shear":
        setup["host_shear"] = host_shear_compliance(case)
    if case.seating is not None:
        setup["seating"], setup["seating_load"] = case.seating.displacement, case.seating.load
    if contact is None:
        return
    setup["contact"] = data.FACE_ALONE if contact.scenario == "bearing" else data.FACE_BESIDE_ROD
    setup["contact_stiffness"], setup["gap"] = contact.stiffness, contact.gap or 0.0


def _set_extensions(setup: Setup, case: Case) -> None:
    """Set up shortening, and a rod that yields."""
    setup["extended"], setup["shortening"] = True, case.joint.shortening
    setup["bond_start"] = bond_start(case)
    causes = {
        "joint.shortening": case.joint.shortening,
        "rod.yielded_bond": (case.rod.yielded_bond or 1) < 1,
        "a zone unbonded there": setup["bond_start"],
    }
    if setup["host_shear"] and any(causes.values()):
        raise InputError(
            'solver.slip_correction = "host-shear" rests on the bond stress at the face, which '
            f"{next(filter(causes.get, causes))} takes away. Leave one of the two out."
        )
    if (steel := steel_of(case)) is None:
        return
    setup.update(steel._asdict())
    setup["load_floor"] = min(setup["load_floor"], _FLOOR * steel.yield_force)
    if not case.law.bounded:
        setup["slip_scale"] = steel.yield_force * setup["rod_compliance"] * setup["length"]


def _region(case: Case, section: Section, mesh: Mesh) -> tuple[int, list[Mode], float]:
    """Return how the closed form is joined, its modes, and its stiffness."""
    solver, stiffness = case.solver, mesh.knots[0].slope
    if solver.transition == "elastic-limit":
        marched = marches_all(case)
        if solver.closed_form == "fu" and not marched:
            return data.AT_LIMIT, *fu_modes(case, stiffness)
        # A linear law is never marched, and takes the exact closed form.
        modes = volkersen_modes(section, stiffness, mesh.spacing if case.law.bounded else 0.0)
        return data.MARCHED if marched else data.ON_GRID, modes, stiffness
    join = data.COMPATIBLE if solver.transition == "compatibility" else data.AT_DISTANCE
    if solver.closed_form == "fu":
        return join, *fu_modes(case)
    stiffness = glue_stiffness(case)
    return join, volkersen_modes(section, stiffness), stiffness
