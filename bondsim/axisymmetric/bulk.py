"""The two linear bodies, rod with adhesive and timber, condensed onto the bond line."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.linalg import splu

from bondsim.axisymmetric.constants import Constants, host_compliance, isotropic_compliance
from bondsim.axisymmetric.grid import Grid
from bondsim.cycles.arrays import Floats
from bondsim.extras import optional


class Stresses(NamedTuple):
    """The section's grid lines in mm, and each element's stresses in MPa; NaN outside the joint."""

    x: Floats
    radius: Floats
    axial: Floats
    shear: Floats
    radial: Floats


def _strains(field: Any, radius: Any) -> Floats:
    """Return the axial, radial, hoop and shear strain of an (axial, radial) displacement."""
    gradient = field.grad
    return np.array(
        [
            gradient[0, 0],
            gradient[1, 1],
            np.asarray(field)[1] / radius,
            gradient[0, 1] + gradient[1, 0],
        ]
    )


class Body:
    """Linear quadrilaterals, held axially at some nodes and radially on the axis.

    ``flexibility`` gives the bond line's axial displacements and then its radial ones, from the
    nodal forces in that order.
    """

    def __init__(self, constants: Constants, grid: Grid, inner: bool, setup: str) -> None:
        skfem = optional("skfem", "axisymmetric", "The axisymmetric model")
        mesh = skfem.MeshQuad.init_tensor(grid.x, grid.radius)
        centres = mesh.p[:, mesh.t].mean(axis=1)
        in_hole = (centres[0] < constants.length) & (centres[1] < constants.hole_radius)
        mesh = mesh.remove_elements(np.flatnonzero(in_hole != inner))
        self._centres = mesh.p[:, mesh.t].mean(axis=1)
        self._basis = basis = skfem.Basis(
            mesh, skfem.ElementVector(skfem.ElementQuad1()), intorder=2
        )
        self._moduli = _moduli(constants, self._centres[1], inner)

        def energy(trial: Any, test: Any, at: Any) -> Any:
            stresses = np.einsum("eij,jeq->ieq", self._moduli, _strains(trial, at.x[1]))
            return 2 * np.pi * at.x[1] * (stresses * _strains(test, at.x[1])).sum(axis=0)

        x, radius = mesh.p
        axial, radial = basis.nodal_dofs
        held = [radial[radius == 0]]
        if inner:
            held.append(axial[(x == 0) & (radius <= constants.rod_radius * (1 + 1e-9))])
        elif setup == "pull-pull":
            held += [axial[x == grid.x[-1]], radial[x == grid.x[-1]]]
        else:
            held.append(axial[x == 0])  # on a smooth plate
        self._free = np.setdiff1d(np.arange(basis.N), np.concatenate(held))
        wall = np.flatnonzero((radius == grid.radius[grid.wall]) & (x <= grid.x[grid.bond]))
        wall = wall[np.argsort(x[wall])]
        self._bond = np.concatenate([axial[wall], radial[wall]])
        stiffness = skfem.BilinearForm(energy).assemble(basis)[self._free][:, self._free]
        self._factors = splu(stiffness.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
        columns = np.array_split(np.eye(len(self._bond)), len(self._bond) // 200 + 1, axis=1)
        self.flexibility: Floats = np.hstack([self._displace(part)[self._bond] for part in columns])

    def _displace(self, forces: Floats) -> Floats:
        loads = np.zeros((self._basis.N, *forces.shape[1:]))
        loads[self._bond] = forces
        displacements = np.zeros_like(loads)
        displacements[self._free] = self._factors.solve(loads[self._free])
        return displacements

    def add_stresses(self, forces: Floats, section: Stresses) -> None:
        """Fill in this body's elements, under nodal forces on the bond line."""
        field = self._basis.interpolate(self._displace(forces))
        strains = _strains(field, np.asarray(self._basis.global_coordinates())[1]).mean(axis=2)
        axial, radial, _, shear = np.einsum("eij,je->ie", self._moduli, strains)
        cells = (
            np.searchsorted(section.x, self._centres[0]) - 1,
            np.searchsorted(section.radius, self._centres[1]) - 1,
        )
        section.axial[cells], section.radial[cells], section.shear[cells] = axial, radial, shear


def _moduli(constants: Constants, radii: Floats, inner: bool) -> Floats:
    """Return each element's matrix of moduli."""
    if not inner:
        return np.broadcast_to(np.linalg.inv(host_compliance(constants)), (len(radii), 4, 4))
    rod = isotropic_compliance(constants.rod_modulus, constants.rod_poisson)
    glue = isotropic_compliance(constants.adhesive_modulus, constants.adhesive_poisson)
    return np.where(
        (radii < constants.rod_radius)[:, None, None], np.linalg.inv(rod), np.linalg.inv(glue)
    )


class Bulk:
    """Both bodies. The bond's slips and openings are a rigid pull less ``flexibility @ forces``.

    The forces are the shear and then the peel at each node, and ``areas`` are the nodes'.
    """

    def __init__(self, constants: Constants, grid: Grid, setup: str) -> None:
        self.grid, self.x = grid, grid.x[: grid.bond + 1]
        self._bodies = [Body(constants, grid, inner, setup) for inner in (True, False)]
        self.flexibility: Floats = self._bodies[0].flexibility + self._bodies[1].flexibility
        edges = np.concatenate([[0.0], 0.5 * (self.x[1:] + self.x[:-1]), [constants.length]])
        self.areas: Floats = 2 * np.pi * constants.hole_radius * np.diff(edges)

    def stresses(self, forces: Floats) -> Stresses:
        """Return the section's stresses under the bond's nodal forces."""
        shape = (len(self.grid.x) - 1, len(self.grid.radius) - 1)
        section = Stresses(
            self.grid.x, self.grid.radius, *(np.full(shape, np.nan) for _ in range(3))
        )
        # Shear holds the rod back, towards greater x, and peel draws it outwards.
        self._bodies[0].add_stresses(forces, section)
        self._bodies[1].add_stresses(-forces, section)
        return section
