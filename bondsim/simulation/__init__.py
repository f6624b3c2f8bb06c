"""From a case to the kernel's arrays, and from those to a result.

api.py         `simulate` and `simulate_many`; result.py is what they return
runner.py      the one way to run: jobs in, named outputs back; jumping.py jumps over cycles
joint.py       one joint's state, which follows blocks or is driven from outside
arrays.py      the kernel's arrays, and the one call of it
plan.py        what the kernel is told of a case, from mesh.py, modes.py and steel.py
"""

from bondsim.simulation.api import simulate, simulate_many
from bondsim.simulation.closed_forms import fu, volkersen
from bondsim.simulation.profiles import Profile
from bondsim.simulation.result import Result
from bondsim.simulation.steel import Yielding

__all__ = ["Profile", "Result", "Yielding", "fu", "simulate", "simulate_many", "volkersen"]
