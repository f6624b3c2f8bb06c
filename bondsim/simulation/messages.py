"""What a user should be told about a history that was solved."""

from __future__ import annotations

from collections.abc import Iterator

from bondsim.kernel import data
from bondsim.model import Case
from bondsim.simulation.runner import Run

# A sound history balances its energy far better than this share of the work.
_IMBALANCE = 0.02
# Few steels stretch further than this before they neck.
_LARGE_STRAIN = 0.1


def assumption_warnings(case: Case, run: Run) -> Iterator[str]:
    """Yield a warning for each way in which the history has left the model's assumptions."""
    setup, point, summary = run.plan.setup, run.state["committed"], run.state["summary"]
    strength = None if case.rod.yield_stress else case.rod.strength
    if (
        strength is not None
        and (stress := summary["highest_load"] / case.section.rod_area) > strength
    ):
        yield (
            f"The rod's stress reaches {stress:.4g} MPa, above rod.strength ({strength:.4g} MPa). "
            "It would yield or break first; the simulation keeps it elastic. For steel, give "
            "rod.yield_stress too."
        )
    if summary["yielded"]:
        yield from _after_yield(case, run)
    if case.solver.closed_form == "fu" and setup["join"] == data.MARCHED and not setup["extended"]:
        yield (
            f"Under the {case.hysteresis.kind} rule no bond stays elastic, so the whole length is "
            'solved element by element, and solver.closed_form = "fu" has no effect.'
        )
    bears = setup["contact"] == data.FACE_ALONE
    if bears and point["load"] >= 0 and abs(point["hidden"]) > 0.01 * summary["largest_slip"]:
        yield (
            f"The rod slipped {point['hidden']:.3g} mm for good while the host's face bore the "
            "load alone. The slip reported leaves that out; bond_slip has it."
        )
    pushed_through = (
        bears and point["reading"] < -setup["slip_floor"] and point["load"] > -setup["load_floor"]
    )
    if pushed_through and not point["bearing"]:
        yield (
            'The rod has come loose, so the face never bears under contact.scenario = "bearing", '
            'and the compressive loads are too small. Use "full".'
        )
    composite = (
        setup["join"] in (data.AT_DISTANCE, data.COMPATIBLE) and point["end"] > point["start"]
    )
    if composite and summary["front_reach"] > setup["debond_slip"]:
        yield (
            f"Debonding has reached the transition ({point['start']:.4g} mm), beyond which the "
            "bond is taken as perfect, so the results from there on depend on that choice. For "
            'capacity and softening, use solver.transition = "elastic-limit".'
        )
    if (
        setup["host_shear"]
        and run.state["counts"]["reversals"]
        and summary["loaded_reach"] > setup["debond_slip"]
    ):
        yield (
            "The loaded end has softened, and the host-shear correction with it. That correction "
            "does no work, so the cycles' dissipated energy and damping are distorted, and may be "
            "negative. The history's dissipated_energy is not affected."
        )


def _after_yield(case: Case, run: Run) -> Iterator[str]:
    """Yield a warning for each way in which a yielded rod has been taken too far."""
    setup, summary, area = run.plan.setup, run.state["summary"], case.section.rod_area
    if (
        setup["hardens"]
        and case.rod.strength is None
        and run.last["plastic_strain"] > _LARGE_STRAIN
    ):
        yield (
            f"The rod's plastic strain reaches {run.last['plastic_strain']:.0%}, at "
            f"{summary['largest_load'] / area:.4g} MPa. It would probably have broken: give "
            "rod.strength."
        )
    if not setup["hardens"] and run.status == "ruptured":
        yield (
            "With no hardening the rod stretches without limit at its yield load, so the history "
            "ends there. For the slip at rupture, give rod.hardening_modulus and rod.strength."
        )
    if case.contact is None and -summary["lowest_load"] > setup["rupture_force"]:
        yield (
            f"The rod is compressed to {-summary['lowest_load'] / area:.4g} MPa, above "
            "rod.strength. It breaks only in tension here, and never buckles."
        )


def energy_warnings(run: Run) -> Iterator[str]:
    """Yield a warning if the energy of a history does not balance, where it should."""
    energy = run.energy
    miss = abs(energy.imbalance)
    if run.plan.setup["balances"] and miss > _IMBALANCE * abs(energy.bond_work):
        largest = run.state["summary"]["largest_work"]
        if miss > _IMBALANCE * largest > 0:
            yield (
                f"The energy balance is out by {miss / largest:.0%} of the work, so the work and "
                "the energies are in doubt. Check them with another solver.element_length."
            )


def why_it_failed(case: Case, run: Run) -> str:
    """Return where a history stopped short, why, and what may get it further."""
    point, leg = run.state["committed"], run.state["path"]
    # No test follows the path within a jump, so give the point that it left.
    load = leg["jump_load"] if leg["jumping"] else point["load"]
    slip = leg["jump_reading"] if leg["jumping"] else point["reading"]
    return (
        f"The solver found no equilibrium in leg {run.state['counts']['legs'] + 1}, beyond a "
        f"load of {load:.6g} N and a slip of {slip:.6g} mm. The steps before it are kept. "
        f"{_cause(case, run)}"
    )


def _cause(case: Case, run: Run) -> str:
    setup, point, summary = run.plan.setup, run.state["committed"], run.state["summary"]
    if summary["failure"] == data.ROD_LOOSE:
        return (
            "The bond before the transition cannot hold the rod's share of the compression, which "
            'perfect bond beyond it demands. Use solver.transition = "elastic-limit".'
        )
    if summary["failure"] == data.TOO_SENSITIVE:
        return (
            "Shooting cannot go on: the bond is so long and stiff that an error would grow more "
            'than a million times along it. Use solver.method = "auto".'
        )
    if case.solver.method == "shooting":
        return 'Shooting alone does not converge here. Use solver.method = "auto".'
    if setup["join"] == data.COMPATIBLE:
        return (
            "The search for a transition at which the slips match does not settle as the bond "
            'softens. Use solver.transition = "elastic-limit" and solver.closed_form = "volkersen".'
        )
    if setup["join"] == data.AT_LIMIT:
        return (
            "The search for the edge of Fu's elastic region does not settle as the bond softens. "
            'Use solver.closed_form = "volkersen".'
        )
    if summary["yielded"] and (strain := run.last["plastic_strain"]) > _LARGE_STRAIN:
        return (
            f"The rod's plastic strain has reached {strain:.0%}, and the bond cannot be followed "
            "over such slips. The rod would have broken: give rod.strength."
        )
    if setup["contact"] == data.FACE_ALONE and point["bearing"] and summary["softened"]:
        return (
            "The face bears the load alone, and too little bond is left to hold the rod in place. "
            'Use contact.scenario = "full".'
        )
    return "Shorter steps do not converge either. Another solver.element_length may get further."
