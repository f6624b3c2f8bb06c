"""Simulate and calibrate the bond of a rod glued into a host.

Numbers are in N, mm and MPa. `help` on any name below lists its options and gives an example.

================================  ==============================================
To                                Start with
================================  ==============================================
Describe a joint                  `load_case`, `Case`
Simulate it                       `simulate`, `simulate_many`
Read tests                        `read_record`, `reduce_campaign`
Fit a bond law, and predict       `fit`, `compare_laws`
Vary the inputs                   `study`
Write a spring for another model  `export_joint`
Use design equations              `design.pullout`, `design.beams`
================================  ==============================================

Names are imported at first use, so that ``import bondsim`` is quick.

Examples
--------
>>> import bondsim
>>> case = bondsim.load_case(bondsim.datasets.example_path("g100"))
>>> result = bondsim.simulate(case.replace({"loading": {"control": "load", "targets": ["20 kN"]}}))
>>> result.status
'completed'
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bondsim.errors import BondsimError, BondsimWarning, InputError, SolverError

if TYPE_CHECKING:
    from bondsim.axisymmetric import AxisymmetricResult, simulate_axisymmetric
    from bondsim.calibration import (
        CapacityPrediction,
        CyclePrediction,
        Estimate,
        Fit,
        SavedFit,
        Specimen,
        compare_laws,
        compare_rules,
        fit,
        load_fit,
    )
    from bondsim.case_file import load_case
    from bondsim.export import Export, export_joint
    from bondsim.model import (
        Adhesive,
        Axisymmetric,
        Bilinear,
        Bpe,
        Case,
        Cmr,
        Contact,
        CumulativeSliding,
        DamageFriction,
        Eligehausen,
        Exponential,
        FunctionLaw,
        Host,
        Joint,
        Law,
        Linear,
        LinearFriction,
        Loading,
        ModifiedBpe,
        Multilinear,
        Output,
        Plastic,
        Ratcheting,
        Rod,
        Seating,
        Secant,
        Solver,
        Trilinear,
        Zone,
    )
    from bondsim.records import (
        Campaign,
        Record,
        read_record,
        read_records,
        reduce_campaign,
        reduce_records,
    )
    from bondsim.simulation import Profile, Result, Yielding, fu, simulate, simulate_many, volkersen
    from bondsim.studies import Study, study

__version__ = "0.3.0"

__all__ = [
    "Adhesive",
    "Axisymmetric",
    "AxisymmetricResult",
    "Bilinear",
    "BondsimError",
    "BondsimWarning",
    "Bpe",
    "Campaign",
    "CapacityPrediction",
    "Case",
    "Cmr",
    "Contact",
    "CumulativeSliding",
    "CyclePrediction",
    "DamageFriction",
    "Eligehausen",
    "Estimate",
    "Exponential",
    "Export",
    "Fit",
    "FunctionLaw",
    "Host",
    "InputError",
    "Joint",
    "Law",
    "Linear",
    "LinearFriction",
    "Loading",
    "ModifiedBpe",
    "Multilinear",
    "Output",
    "Plastic",
    "Profile",
    "Ratcheting",
    "Record",
    "Result",
    "Rod",
    "SavedFit",
    "Seating",
    "Secant",
    "Solver",
    "SolverError",
    "Specimen",
    "Study",
    "Trilinear",
    "Yielding",
    "Zone",
    "compare_laws",
    "compare_rules",
    "export_joint",
    "fit",
    "fu",
    "load_case",
    "load_fit",
    "read_record",
    "read_records",
    "reduce_campaign",
    "reduce_records",
    "simulate",
    "simulate_axisymmetric",
    "simulate_many",
    "study",
    "volkersen",
]

_MODULES = ("cycles", "datasets", "design", "validation")
# Every other name of __all__ is in bondsim.model.
_NAMES_BY_MODULE = {
    "axisymmetric": ("AxisymmetricResult", "simulate_axisymmetric"),
    "studies": ("Study", "study"),
    "calibration": (
        "CapacityPrediction",
        "CyclePrediction",
        "Estimate",
        "Fit",
        "SavedFit",
        "Specimen",
        "compare_laws",
        "compare_rules",
        "fit",
        "load_fit",
    ),
    "export": ("Export", "export_joint"),
    "case_file": ("load_case",),
    "records": (
        "Campaign",
        "Record",
        "read_record",
        "read_records",
        "reduce_campaign",
        "reduce_records",
    ),
    "simulation": ("Profile", "Result", "Yielding", "fu", "simulate", "simulate_many", "volkersen"),
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"bondsim.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'bondsim' has no attribute {name!r}")
    module = next((key for key, names in _NAMES_BY_MODULE.items() if name in names), "model")
    value = globals()[name] = getattr(import_module(f"bondsim.{module}"), name)
    return value


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__", *_MODULES])
