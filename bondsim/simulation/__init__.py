"""From a case to the kernel's arrays, and from those to a result."""

from bondsim.simulation.api import simulate, simulate_many
from bondsim.simulation.closed_forms import fu, volkersen
from bondsim.simulation.profiles import Profile
from bondsim.simulation.result import Result
from bondsim.simulation.steel import Yielding

__all__ = ["Profile", "Result", "Yielding", "fu", "simulate", "simulate_many", "volkersen"]
