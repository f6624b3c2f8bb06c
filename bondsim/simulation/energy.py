"""The energy balance of a history."""

from __future__ import annotations

from typing import NamedTuple

from bondsim.kernel import data
from bondsim.kernel.data import Floats


class Energy(NamedTuple):
    """The energy balance of the bonded length at the end of a history, in N mm.

    Attributes
    ----------
    bond_work
        Done on rod and host. It exceeds `Result.work` by the work on the host's own stretch.
    stored_energy
        Elastic energy in rod, host and bond, and that which hardening locks in a yielded rod.
    dissipated_energy
        By the bond, in damage and friction, and by the rod as it yields.
    released_energy
        In jumps, where a test would turn it into motion and sound.
    imbalance
        The work less the other three. It measures the solver's error, and the work across the
        jump in slip where the bond is joined to a composite region.
    """

    bond_work: float
    stored_energy: float
    dissipated_energy: float
    released_energy: float
    imbalance: float


def energy_at(point: Floats) -> Energy:
    """Return the balance at a point of the history."""
    work, stored, dissipated, released = point[data.BOND_WORK : data.RELEASED + 1].tolist()
    return Energy(work, stored, dissipated, released, work - stored - dissipated - released)
