"""The [hysteresis] table: how the bond unloads and reloads."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from bondsim.errors import InputError
from bondsim.model.family import Family
from bondsim.model.laws import Law
from bondsim.model.quantities import Energy, Length, Quantity, Stiffness, StressOrZero
from bondsim.model.table import Table

# The property of the law that stands in for each key left out.
_FROM_LAW = {
    "unloading_stiffness": "stiffness",
    "friction_stress": "residual_stress",
    "reference_energy": "fracture_energy",
}
# A slope that equals the first may exceed it after rounding.
_ROUNDING = 1 + 1e-9


class Hysteresis(Family):
    """Base of the rules for unloading and reloading. A first loading follows the law."""

    _table: ClassVar[str] = "hysteresis"
    _kinds: ClassVar[dict[str, type[Family]]] = {}
    _default_kind: ClassVar[str | None] = "secant"
    # The name of the rule in kernel/rules/ that works it out.
    _kernel_rule: ClassVar[str] = "slider"
    # Whether equal cycles differ. A fit by another rule could mimic that only with a wrong law.
    _changes_between_cycles: ClassVar[bool] = False
    # Whether slip grows as a power of the number of cycles.
    _grows_as_power: ClassVar[bool] = False
    # Whether cycles take every point off the law's first line, so that all must be marched.
    _leaves_no_elastic_region: ClassVar[bool] = False

    @property
    def _can_grow(self) -> bool:
        """Whether slip grows under a repeated load."""
        return False

    @classmethod
    def _start_of_fit(cls, law: Law) -> dict[str, float]:
        """Return a value from which to start a fit, for each key that has no default."""
        return {}

    def _settings(self, law: Law) -> dict[str, float]:
        """Return the settings of the kernel's rule: by default, the keys that have a value.

        An unloading stiffness or a friction stress that is left out is taken from the law.
        """
        return {
            key: value for key, value in vars(self).items() if value is not None and key != "kind"
        }

    def _check_against(self, law: Law) -> None:
        """Refuse a law that this rule cannot work with."""

    def _from_law(self, key: str, law: Law) -> float | None:
        value: float | None = getattr(law.properties, _FROM_LAW[key]) if key in _FROM_LAW else None
        return value

    def _changed(self, changes: Mapping[str, Any]) -> Table:
        if "kind" in changes and self._member(changes["kind"]) is not type(self):
            # One rule's default is no choice of the user's, to be carried to another rule.
            shared = self._member(changes["kind"]).model_fields.keys() - {"kind"}
            defaults = {
                key: None
                for key, field in type(self).model_fields.items()
                if key in shared and getattr(self, key) == field.default
            }
            changes = {**defaults, **changes}
        return super()._changed(changes)


class Secant(Hysteresis):
    """Unloading on a straight line to the origin, which leaves no permanent slip.

    The line runs from the largest slip so far, in either direction. This is the default rule.

    Parameters
    ----------
    kind
        Always "secant", the name in a case file.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("g100"))
    >>> rule = bondsim.Secant()
    >>> case.replace({"hysteresis": rule}).get("hysteresis.kind")
    'secant'
    """

    kind: Literal["secant"] = "secant"

    def _settings(self, law: Law) -> dict[str, float]:
        return {"friction_stress": 0.0}


class _Inelastic(Hysteresis):
    """Base of the rules that leave permanent slip."""

    unloading_stiffness: Stiffness | None = None

    def _check_against(self, law: Law) -> None:
        if not law.bounded:
            raise InputError(
                f'hysteresis.kind = "{self.kind}" needs a law with a peak, but law.kind is '
                f'"{law.kind}". Use a law such as "bilinear".'
            )
        if self.unloading_stiffness is not None:
            first = law.properties.stiffness
            if self.unloading_stiffness > first * _ROUNDING:
                raise InputError(
                    f"{self._quote('unloading_stiffness')} must not exceed the law's first "
                    f"slope ({first:.10g} MPa/mm)."
                )


class Plastic(_Inelastic):
    """Unloading on a straight line, which leaves permanent slip.

    Parameters
    ----------
    unloading_stiffness
        In MPa/mm, at most the law's first slope, which is the default.
    kind
        Always "plastic", the name in a case file.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("g100"))
    >>> rule = bondsim.Plastic(unloading_stiffness=5)
    >>> case.replace({"hysteresis": rule}).get("hysteresis.unloading_stiffness")
    5.0
    """

    kind: Literal["plastic"] = "plastic"

    def _settings(self, law: Law) -> dict[str, float]:
        return super()._settings(law) | {"friction_stress": math.inf}

    def _check_against(self, law: Law) -> None:
        if law.bounded:
            super()._check_against(law)
        elif self.unloading_stiffness is not None:
            raise InputError(
                "hysteresis.unloading_stiffness needs a law with a peak, but law.kind is "
                f'"{law.kind}". Remove it, or use a law such as "bilinear".'
            )


class DamageFriction(_Inelastic):
    """A bond that loses stiffness as it is damaged, with friction that opens loops.

    Parameters
    ----------
    unloading_stiffness
        In MPa/mm, at most the law's first slope, which is the default.
    friction_stress
        In MPa; by default the law's residual stress.
    pinching
        From 0 (the default) for full loops, to 1 for the narrowest.
    kind
        Always "damage-friction", the name in a case file.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("g100"))
    >>> rule = bondsim.DamageFriction(friction_stress=1.5, pinching=0.3)
    >>> case.replace({"hysteresis": rule}).get("hysteresis.pinching")
    0.3
    """

    kind: Literal["damage-friction"] = "damage-friction"
    friction_stress: StressOrZero | None = None
    pinching: Annotated[float, Quantity("ratio", upper=1.0, includes_lower=True)] = 0.0


class Eligehausen(_Inelastic):
    """Stiff unloading to a friction plateau, with an envelope that dissipated energy lowers.

    No slope of the law may exceed its first.

    Parameters
    ----------
    unloading_stiffness
        In MPa/mm, at most the law's first slope, which is the default.
    friction_stress
        In MPa; by default the law's residual stress.
    reference_energy
        In N/mm, against which the dissipated energy is measured: more degrades the bond less.
        By default the law's fracture energy.
    kind
        Always "eligehausen", the name in a case file.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("g100"))
    >>> rule = bondsim.Eligehausen(friction_stress=1.5)
    >>> case.replace({"hysteresis": rule}).get("hysteresis.friction_stress")
    1.5
    """

    _kernel_rule: ClassVar[str] = "eligehausen"
    _changes_between_cycles: ClassVar[bool] = True

    kind: Literal["eligehausen"] = "eligehausen"
    friction_stress: StressOrZero | None = None
    reference_energy: Energy | None = None

    def _settings(self, law: Law) -> dict[str, float]:
        energy = self.reference_energy or law.properties.fracture_energy
        return super()._settings(law) | {"reference_energy": energy}

    def _check_against(self, law: Law) -> None:
        super()._check_against(law)
        slips, stresses = law.knots()
        first = stresses[1] / slips[1]
        margin = (_ROUNDING - 1) * stresses.max()
        steeper = np.flatnonzero(np.diff(stresses) > first * np.diff(slips) + margin)
        if steeper.size:
            raise InputError(
                'hysteresis.kind = "eligehausen" needs a law that is steepest at the start, but '
                f"from a slip of {slips[steeper[0]]:g} mm this one rises faster than its first "
                f"slope ({first:g} MPa/mm). Use another rule, or a stiffer start."
            )


class CumulativeSliding(_Inelastic):
    """Fatigue: sliding to and fro wears the bond, so that slip grows under a repeated load.

    The rule has not been checked against fatigue tests.

    Parameters
    ----------
    unloading_stiffness
        In MPa/mm, at most the law's first slope, which is the default.
    endurance
        In mm: the sliding, at the law's peak slip, that leaves 1/e of the bond. Required.
    exponent
        Sliding at a slip s counts (s / peak slip) ** exponent times; default 4.
    friction_stress
        In MPa; default 0.
    kind
        Always "cumulative-sliding", the name in a case file.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("g100"))
    >>> rule = bondsim.CumulativeSliding(endurance=500)
    >>> case.replace({"hysteresis": rule}).get("hysteresis.exponent")
    4.0
    """

    _kernel_rule: ClassVar[str] = "fatigue"
    _changes_between_cycles: ClassVar[bool] = True
    _leaves_no_elastic_region: ClassVar[bool] = True

    kind: Literal["cumulative-sliding"] = "cumulative-sliding"
    endurance: Length
    exponent: Annotated[float, Quantity("ratio", includes_lower=True)] = 4.0
    friction_stress: StressOrZero = 0.0

    @property
    def _can_grow(self) -> bool:
        return True

    @classmethod
    def _start_of_fit(cls, law: Law) -> dict[str, float]:
        return {"endurance": 10.0 * law.properties.peak_slip if law.bounded else 1.0}

    def _settings(self, law: Law) -> dict[str, float]:
        return super()._settings(law) | {"peak_slip": law.properties.peak_slip}


class Ratcheting(Hysteresis):
    """Slip that grows under a repeated load, ever more slowly, as a power of the cycles.

    Under a repeated stress that first gives a slip s, cycle n reaches
    s (1 + magnitude (n ** exponent - 1)). The rule has not been checked against measured records.

    Parameters
    ----------
    exponent
        Of the number of cycles, from 0.01 to 1; default 0.107, as for ribbed bars in concrete.
    magnitude
        The share of the first slip that grows; default 1. With 0 nothing grows.
    friction_stress
        In MPa, which opens the loops once the bond has left the law's first line; default 0.
    kind
        Always "ratcheting", the name in a case file.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("g100"))
    >>> rule = bondsim.Ratcheting(exponent=0.08)
    >>> case.replace({"hysteresis": rule}).get("hysteresis.exponent")
    0.08
    """

    _kernel_rule: ClassVar[str] = "ratchet"
    _changes_between_cycles: ClassVar[bool] = True
    _grows_as_power: ClassVar[bool] = True
    _leaves_no_elastic_region: ClassVar[bool] = True

    kind: Literal["ratcheting"] = "ratcheting"
    exponent: Annotated[float, Quantity("ratio", lower=0.01, upper=1.0, includes_lower=True)] = (
        0.107
    )
    magnitude: Annotated[float, Quantity("ratio", includes_lower=True)] = 1.0
    friction_stress: StressOrZero = 0.0

    @property
    def _can_grow(self) -> bool:
        return self.magnitude > 0


Hysteresis._register(Secant, Plastic, DamageFriction, Eligehausen, CumulativeSliding, Ratcheting)
