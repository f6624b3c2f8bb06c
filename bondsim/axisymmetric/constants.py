"""The model's constants: from the case, or else from the Chalmers thesis ACEX30-18-20 (2018)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Axisymmetric, Bilinear, Case

# Table 5.4, for C24 timber, steel and PUR; the strength in peel is from Table 3.1.
_THESIS = {
    "normal_strength": 4.0,
    "normal_fracture_energy": 0.4,
    "rod_poisson": 0.3,
    "adhesive_modulus": 1560.0,
    "adhesive_poisson": 0.3,
    "host_shear_modulus": 690.0,
    "radial_modulus": 600.0,
    "tangential_modulus": 370.0,
    "poisson_lr": 0.04,
    "poisson_lt": 0.03,
    "poisson_rt": 0.35,
}
# Both of the thesis's adhesives are this many times stiffer in peel than in shear.
_NORMAL_OVER_SHEAR = 10.0


class Constants(NamedTuple):
    """Every number of the model, in N, mm and MPa."""

    length: float
    rod_radius: float
    hole_radius: float
    host_radius: float
    host_extension: float
    rod_modulus: float
    rod_poisson: float
    adhesive_modulus: float
    adhesive_poisson: float
    host_modulus: float
    host_shear_modulus: float
    radial_modulus: float
    tangential_modulus: float
    poisson_lr: float
    poisson_lt: float
    poisson_rt: float
    shear_stiffness: float
    peak_stress: float
    residual_stress: float
    residual_slip: float
    normal_stiffness: float
    normal_strength: float
    normal_fracture_energy: float
    refinement: float


def constants_of(case: Case) -> tuple[Constants, tuple[str, ...]]:
    """Return a case's constants, and the names of those that took the thesis's value."""
    section, law, glue = case.section, case.law.properties, case.adhesive
    if section.rod_radius is None or section.hole_radius is None:
        raise InputError(
            "The axisymmetric model needs a round rod: give rod.diameter, not area and perimeter."
        )
    if not isinstance(case.law, Bilinear):
        raise InputError(
            f'The axisymmetric model needs law.kind = "bilinear", not "{case.law.kind}".'
        )
    if case.joint.setup == "pull-distributed":
        raise InputError(
            'The axisymmetric model takes joint.setup = "pull-pull" or "pull-compression", not '
            '"pull-distributed".'
        )
    if any(zone.factor != 1 for zone in case.zones):
        raise InputError(
            "The axisymmetric model bonds the rod evenly along its whole length, so it cannot take "
            "[[zones]]. Remove them, or use bondsim run."
        )
    if case.host.grain_angle:
        raise InputError(
            "The axisymmetric model needs a rod along the grain, but host.grain_angle is "
            f"{case.host.grain_angle:g} degrees. Timber is not symmetric about such a rod."
        )
    given = (case.axisymmetric or Axisymmetric()).to_dict()
    if case.host.shear_modulus:
        given["host_shear_modulus"] = case.host.shear_modulus
    if glue and glue.modulus and glue.shear_modulus and "adhesive_poisson" not in given:
        given["adhesive_poisson"] = glue.modulus / (2 * glue.shear_modulus) - 1
        if not 0 <= given["adhesive_poisson"] < 0.495:
            raise InputError(
                "adhesive.modulus and adhesive.shear_modulus give a Poisson's ratio of "
                f"{given['adhesive_poisson']:.3g}. Correct them, or give "
                "axisymmetric.adhesive_poisson."
            )
    if glue and (glue.modulus or glue.shear_modulus):
        poisson = given.get("adhesive_poisson", _THESIS["adhesive_poisson"])
        given["adhesive_modulus"] = glue.modulus or 2 * (glue.shear_modulus or 0) * (1 + poisson)
    thesis = _THESIS | {"normal_stiffness": _NORMAL_OVER_SHEAR * law.stiffness}
    # A cylinder of the same net area, so that the host's axial stiffness is that of the 1D model.
    radius = math.sqrt(section.host_area / math.pi + section.hole_radius**2)
    constants = Constants(
        length=case.joint.length,
        rod_radius=section.rod_radius,
        hole_radius=section.hole_radius,
        host_radius=radius,
        # A threaded rod fills its nominal diameter, but has the axial stiffness of its stress area.
        rod_modulus=case.rod.modulus * (section.rod_area / (math.pi * section.rod_radius**2)),
        host_modulus=case.host.modulus,
        shear_stiffness=law.stiffness,
        peak_stress=law.peak_stress,
        residual_stress=law.residual_stress,
        residual_slip=law.residual_slip,
        **({"host_extension": 4 * radius, "refinement": 1.0} | thesis | given),
    )
    _check(constants)
    return constants, tuple(name for name in thesis if name not in given)


def _check(constants: Constants) -> None:
    elastic = constants.normal_strength**2 / (2 * constants.normal_stiffness)
    if constants.normal_fracture_energy <= elastic:
        raise InputError(
            f"axisymmetric.normal_fracture_energy ({constants.normal_fracture_energy:g} N/mm) must "
            f"exceed the elastic energy in peel, normal_strength^2 / (2 normal_stiffness) = "
            f"{elastic:.4g} N/mm."
        )
    if np.linalg.eigvalsh(host_compliance(constants)).min() <= 0:
        raise InputError(
            "The host's moduli and Poisson's ratios in [axisymmetric] make no stable material. "
            "Lower the Poisson's ratios, and check the units of the moduli."
        )


def host_compliance(constants: Constants) -> Floats:
    """Return the strains (axial, radial, hoop, shear) of the timber under unit stresses."""
    along, across = constants.host_modulus, constants.radial_modulus
    moduli = [along, across, constants.tangential_modulus, constants.host_shear_modulus]
    coupling = np.zeros((4, 4))
    coupling[0, 1:3] = constants.poisson_lr / along, constants.poisson_lt / along
    coupling[1, 2] = constants.poisson_rt / across
    compliance: Floats = np.diag(1 / np.array(moduli)) - coupling - coupling.T
    return compliance


def isotropic_compliance(modulus: float, poisson: float) -> Floats:
    """Return the same for an isotropic material."""
    compliance = np.diag([1 + poisson] * 3 + [2 + 2 * poisson])
    compliance[:3, :3] -= poisson
    return compliance / modulus
