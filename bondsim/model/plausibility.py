"""Warnings about values that are valid but look like a mistake, or stretch the model."""

from __future__ import annotations

import math
from collections.abc import Iterator

from bondsim.model.contact import Contact, Seating
from bondsim.model.laws import Law
from bondsim.model.loading import Loading
from bondsim.model.parts import Adhesive, Host, Joint, Rod
from bondsim.model.section import Section
from bondsim.model.solver import Solver
from bondsim.model.threads import thread_section

# In MPa: above the same material's figure in GPa, and below nearly all real ones. Timber across
# the grain has about 300 MPa, and 50 MPa in rolling shear.
_LEAST_MODULI = (
    ("rod", "modulus", 1000.0, "any rod's"),
    ("adhesive", "modulus", 50.0, "a structural adhesive's"),
    ("adhesive", "shear_modulus", 20.0, "a structural adhesive's"),
    ("host", "modulus", 250.0, "a structural host's"),
    ("host", "shear_modulus", 20.0, "a structural host's"),
)
_STIFFEST = 2e6  # MPa, about twice diamond's modulus


def moduli_warnings(rod: Rod, adhesive: Adhesive | None, host: Host) -> Iterator[str]:
    """Yield a sentence for each modulus that was probably typed in another unit."""
    parts = {"rod": rod, "adhesive": adhesive, "host": host}
    for table, key, least, whose in _LEAST_MODULI:
        value = None if parts[table] is None else getattr(parts[table], key)
        if value is not None and not least <= value <= _STIFFEST:
            yield from modulus_warnings(f"{table}.{key}", value, least, whose)


def grain_warnings(host: Host) -> Iterator[str]:
    """Yield what the model leaves out for a rod that is not along the grain."""
    if host.grain_angle:
        yield (
            f"host.grain_angle is {host.grain_angle:g} degrees, but the one-dimensional model "
            "has no grain. It cannot represent splitting, tension across the grain, rolling shear "
            "or the member's bending, so check those separately. Use a law fitted to tests at this "
            "angle. Keep host.modulus at its value along the grain: the timber carries the load "
            "away in shear and bending, so the modulus across the grain would be wrong."
        )


def solver_warnings(solver: Solver, marched_for: str | None) -> Iterator[str]:
    """Yield a sentence if the case has a feature that makes the chosen closed form unused."""
    if solver.closed_form == "fu" and marched_for:
        yield (
            f'solver.closed_form = "fu" has no effect with {marched_for}, because the whole '
            "bond is then solved element by element. Remove solver.closed_form."
        )


def length_warnings(joint: Joint, rod: Rod) -> Iterator[str]:
    """Yield a sentence for a bonded length that looks like one in metres."""
    length = joint.length
    if length < 1 and length < (rod.diameter or 1):
        yield f'joint.length is only {length:g} mm. For metres write "{length:g} m".'


def host_warnings(host: Host, section: Section) -> Iterator[str]:
    """Yield a sentence for a density, strength or edge distance that looks like a mistake."""
    density = host.density
    if density is not None and density < 10:
        yield f'host.density is only {density:g} kg/m3. For g/cm3 write "{density:g} g/cm3".'
    strength = host.tensile_strength
    if strength is not None and strength > host.modulus:
        yield (
            f"host.tensile_strength is {strength:g} MPa, above host.modulus. "
            f'For Pa write "{strength:g} Pa".'
        )
    edge, hole = host.edge_distance, section.hole_radius
    if edge is not None and hole is not None and edge < hole:
        yield (
            f"host.edge_distance is only {edge:g} mm, less than the hole's radius ({hole:g} mm). "
            "Measure it from the rod's axis, not from the hole's wall."
        )


def contact_warnings(contact: Contact | None) -> Iterator[str]:
    """Yield a sentence for a stiffness that looks like one in kN/mm."""
    if contact is not None and (spring := contact.stiffness) < 1000:
        yield f'contact.stiffness is only {spring:g} N/mm. For kN/mm write "{spring:g} kN/mm".'


def slip_warnings(loading: Loading, joint: Joint) -> Iterator[str]:
    """Yield a sentence for slips that are so large that they are probably loads."""
    furthest = _largest_target(loading, "slip")
    if furthest > joint.length:
        subject = "loading.targets" if loading.targets else "The loading's levels"
        yield (
            f"{subject} reach a slip of {furthest:g} mm, more than joint.length "
            f'({joint.length:g} mm). If they are loads, set loading.control = "load".'
        )


def rod_warnings(rod: Rod) -> Iterator[str]:
    """Yield a sentence for each unlikely stress of a rod, and for a section unlike a thread's."""
    if (stress := rod.yield_stress) is not None:
        if stress < 10:
            yield f'rod.yield_stress is only {stress:g} MPa. For GPa write "{stress:g} GPa".'
        elif stress > 10_000:
            yield (
                f"rod.yield_stress is {stress:g} MPa, far above any steel's. "
                f'For psi write "{stress:g} psi".'
            )
        if rod.strength is not None and rod.strength > rod.modulus:
            yield (
                f"rod.strength is {rod.strength:g} MPa, above rod.modulus. "
                f'For Pa write "{rod.strength:g} Pa".'
            )
        if (
            "hardening_modulus" not in rod._filled
            and 0 < (slope := rod.hardening_modulus or 0) < 25
        ):
            yield (
                f'rod.hardening_modulus is only {slope:g} MPa. For GPa write "{slope:g} GPa". '
                "It is the slope after yield in MPa, not a share of the modulus."
            )
    if rod.diameter is None or rod.area is None:
        return
    share = rod.area / (math.pi / 4 * rod.diameter**2)
    if rod.thread and abs(rod.diameter / thread_section(rod.thread)["diameter"] - 1) > 0.05:
        yield (
            f'{rod._quote("diameter")} does not suit rod.thread "{rod.thread}". '
            "For another size, change the thread and leave out the diameter."
        )
    elif share < 0.6:
        yield (
            f"{rod._quote('area')} is only {100 * share:.2g} % of the circle of "
            f"{rod._quote('diameter')}, but a threaded rod has 70 % or more. Unless the rod is "
            "hollow, check both values."
        )


def _largest_target(loading: Loading, control: str) -> float:
    """Return the size of the largest target under one kind of control, or 0 if there is none."""
    largest = 0.0
    for block in loading.blocks():
        if block.control == control:
            largest = max(largest, max(block.targets), -min(block.targets))
    return largest


def load_warnings(loading: Loading, seating: Seating | None, section: Section) -> Iterator[str]:
    """Yield a sentence for a load that looks like one in kN. A yarn may well carry so little."""
    if section.rod_area <= 10:
        return
    loads = {"seating.load": seating.load if seating else 0.0}
    reference = vars(loading).get("reference")
    if reference is not None and loading.control == "load":
        loads["loading.reference"] = reference
    else:
        loads["The highest load of the loading"] = _largest_target(loading, "load")
    for name, load in loads.items():
        if 0 < load < 100:
            yield f'{name} is only {load:g} N. For kN write "{load:g} kN".'


def modulus_warnings(name: str, value: float, least: float, whose: str) -> Iterator[str]:
    """Yield a sentence if a modulus looks like one in GPa or Pa."""
    if value < least:
        yield f'{name} is {value:g} MPa, far below {whose}. For GPa write "{value:g} GPa".'
    # A huge modulus is the usual way to make the host rigid.
    elif value > _STIFFEST and not name.startswith("host."):
        yield f'{name} is {value:g} MPa, far above {whose}. For Pa write "{value:g} Pa".'


def law_warnings(law: Law | None) -> Iterator[str]:
    """Yield a sentence for a strength that looks like one in Pa, or an energy in J/m2."""
    keys = {} if law is None else vars(law)
    stress = keys.get("peak_stress") or 0.0
    if stress > 1000:
        yield (
            f"law.peak_stress is {stress:g} MPa, far above any bond's. "
            f'For Pa write "{stress:g} Pa".'
        )
    energy = keys.get("fracture_energy")
    if energy is not None and energy > 200:
        yield (
            f"law.fracture_energy is {energy:g} N/mm, far above a glue line's. "
            f'For J/m2 write "{energy:g} J/m2".'
        )
