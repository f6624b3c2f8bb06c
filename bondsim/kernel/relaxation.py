"""The last resort, where softening has no smooth way on.

The joint is moved to a slip just beyond any in the leg, as it would be in a test, held back by a
viscosity. That is lowered until the joint is at rest, and the step ends with none.
"""

from __future__ import annotations

from bondsim.kernel import data, region
from bondsim.kernel.chain import in_use, scales
from bondsim.kernel.compiler import kernel
from bondsim.kernel.data import Bond, Constraint, Struct
from bondsim.kernel.newton import find_direction
from bondsim.kernel.state import predict
from bondsim.kernel.stepping import DIVERGED, FREE, LANDED, Step, back_to_stop, rejected

# The move, as a share of the slip scale: the first in a leg, which doubles each time, and the most.
_FIRST_MOVE, _LONGEST_MOVE = 1e-4, 0.02
# Viscosities, as multiples of the joint's mean secant: the first, one that is none, and the most.
_FIRST, _NONE, _MOST = 10.0, 1e-6, 1e15
_MOST_ROUNDS = 2000


@kernel
def relax(bond: Bond, path: Struct) -> Step:
    """Let the joint come to rest a little further on."""
    trial, way = bond.trial, bond.solver["direction"]
    predict(bond, 0.0)
    slip_scale, load_scale = scales(bond)
    move = min(_FIRST_MOVE * 2.0 ** path["relaxations"], _LONGEST_MOVE) * slip_scale
    reading = (path["reach"] + move) * way
    landing = path["control"] == data.SLIP_CONTROL and (reading - path["stop"]) * way >= 0.0
    constraint = Constraint(0.0, 1.0, path["stop"] if landing else reading)
    path["relaxations"] += 1
    secant = load_scale / (slip_scale * bond.setup["perimeter"] * bond.setup["length"])
    viscosity = _FIRST
    for _ in range(_MOST_ROUNDS):
        bond.solver["viscosity"] = viscosity * secant if viscosity > _NONE else 0.0
        load, force = trial["load"], trial["rod_force"]
        converged, chain = region.solve(bond, constraint)
        if converged and bond.solver["viscosity"] == 0.0:
            path["length"] = 10 * _FIRST_MOVE * slip_scale
            step = Step(LANDED if landing else FREE, 0.0, find_direction(bond, chain))
            return back_to_stop(bond, path, step) if path["control"] == data.LOAD_CONTROL else step
        for index in in_use(bond):
            node = bond.nodes[index]
            node["slip"] = node["predicted"] = node["slip"] if converged else node["predicted"]
        if not converged:
            trial["load"], trial["rod_force"] = load, force
        viscosity *= 0.5 if converged else 3.0
        if viscosity > _MOST:
            break
    bond.solver["viscosity"] = 0.0
    return rejected(bond, path, DIVERGED, 0.0)
