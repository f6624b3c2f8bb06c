"""A whole case: one joint, its bond, its loading and the settings to solve it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from operator import is_, itemgetter
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, InstanceOf, StrictStr

from bondsim.errors import InputError
from bondsim.model.assumptions import host_assumptions, rod_assumptions
from bondsim.model.axisymmetric import Axisymmetric
from bondsim.model.case_tables import FORMAT, IGNORED, build_tables, is_built, unknown_key_message
from bondsim.model.case_values import changed_tables, value_at
from bondsim.model.contact import Contact, Seating
from bondsim.model.files import write_atomically
from bondsim.model.hysteresis import Hysteresis, Secant
from bondsim.model.laws import Law
from bondsim.model.loading import Loading
from bondsim.model.messages import show
from bondsim.model.output import Output
from bondsim.model.parts import Adhesive, Host, Joint, Rod
from bondsim.model.plausibility import (
    contact_warnings,
    grain_warnings,
    host_warnings,
    law_warnings,
    length_warnings,
    load_warnings,
    moduli_warnings,
    rod_warnings,
    slip_warnings,
    solver_warnings,
)
from bondsim.model.quantities import Count
from bondsim.model.section import Section, section_of
from bondsim.model.solver import Solver
from bondsim.model.table import Table, keys_of
from bondsim.model.zones import Zone, check_zones

_BESIDE_THE_LAW = itemgetter(
    "joint", "rod", "adhesive", "host", "zones", "seating", "contact", "loading", "solver"
)


class Case(Table):
    """Everything that a simulation needs. It cannot be changed: `replace` gives a changed copy.

    Give each table as its class, or as a dict of its keys. Numbers are in N, mm and MPa; for
    another unit write text, such as "60.6 GPa".

    Parameters
    ----------
    joint, rod, host, law
        The specimen and its bond law. Required.
    adhesive
        Optional. With it the law acts on the hole's perimeter, else on the rod's.
    hysteresis
        How the bond unloads and reloads; by default `Secant`.
    loading
        By default one pull, to pull-out.
    solver, output
        By default the solver's own settings, and no extra readings.
    seating, contact
        Optional: the settling of grips and fittings, and what bears under compression.
    zones
        A list of `Zone`, stretches where the bond is weaker, stronger or absent. By default none.
    axisymmetric
        Optional, for the finite-element model.
    title
        Optional, for reports.
    format
        The version of the case-file format; default 1.

    Raises
    ------
    InputError
        If a value is not allowed, or the tables do not fit together.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.Case(
    ...     joint=bondsim.Joint(length=100),
    ...     rod=bondsim.Rod(diameter=10, modulus="60 GPa"),
    ...     host={"width": 70, "depth": 70, "grade": "GL24h"},
    ...     law=bondsim.Bilinear(peak_stress=8, peak_slip=0.4, residual_slip=2),
    ... )
    >>> case.get("law.stiffness")
    20.0
    """

    format: Annotated[int, Count()] = FORMAT
    title: StrictStr | None = None
    joint: InstanceOf[Joint]
    rod: InstanceOf[Rod]
    adhesive: InstanceOf[Adhesive] | None = None
    host: InstanceOf[Host]
    law: InstanceOf[Law]
    zones: tuple[InstanceOf[Zone], ...] = ()
    hysteresis: InstanceOf[Hysteresis] = Field(default_factory=Secant)
    seating: InstanceOf[Seating] | None = None
    contact: InstanceOf[Contact] | None = None
    loading: InstanceOf[Loading] = Field(default_factory=Loading)
    solver: InstanceOf[Solver] = Field(default_factory=Solver)
    output: InstanceOf[Output] = Field(default_factory=Output)
    axisymmetric: InstanceOf[Axisymmetric] | None = None

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Build a case from the tables of a case file, ignoring [fit] and [study]."""
        tables = cls._mapping(data)
        return cls(**{name: tables[name] for name in tables if name not in IGNORED})

    @property
    def source(self) -> Path | None:
        """The file that the case came from, if any. It plays no part in equality or saving."""
        source: Path | None = self.__dict__.get("_source")
        return source

    @property
    def section(self) -> Section:
        """Areas, perimeters, radii and axial stiffnesses."""
        values = self.__dict__
        rod, adhesive, host = values["rod"], values["adhesive"], values["host"]
        # Kept with its parts, since copies of a case inherit it and may have other parts.
        kept = values.get("_section")
        if kept is None or kept[0] is not rod or kept[1] is not adhesive or kept[2] is not host:
            kept = values["_section"] = rod, adhesive, host, section_of(rod, adhesive, host)
        section: Section = kept[3]
        return section

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences about values that are allowed but look like a mistake, or stretch the model."""
        values = self.__dict__
        # Kept like the section, for the many copies that differ only in their law.
        parts, kept = _BESIDE_THE_LAW(values), values.get("_cautions")
        if kept is None or not all(map(is_, kept[0], parts)):
            kept = values["_cautions"] = parts, tuple(self._warnings())
        texts: tuple[str, ...] = (*kept[1], *law_warnings(self.law))
        return tuple(f"{self.source}: {text}" for text in texts) if texts and self.source else texts

    @property
    def assumptions(self) -> tuple[str, ...]:
        """Sentences that say which values a thread, grade or preset filled in.

        Each gives the source, and whether the value is nominal, mean or characteristic.
        """
        law = self.law._assumptions()
        return (*rod_assumptions(self.rod), *host_assumptions(self.host), *law)

    @property
    def _marched_for(self) -> str | None:
        """Name the feature, if any, for which no part of the bond has a closed-form solution."""
        if self.rod.yield_stress is not None:
            return "a rod that yields"
        return "zones" if self.zones else "joint.shortening" if self.joint.shortening else None

    def get(self, name: str) -> Any:
        """Return the value with a dotted name, such as "law.peak_stress" or "law.stresses.2".

        A law's key that was stated in another way gives the value implied: "law.peak_slip" of a
        law given by its stiffness. So does a key of the hysteresis rule that is left to the law.
        Any other optional key that is absent gives None.
        """
        return value_at(self.__dict__, keys_of(type(self)), name)

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """Return a copy with some values changed, checked as a whole.

        Parameters
        ----------
        changes
            New values by dotted name. A table's name alone replaces the whole table, and a
            number after a list's name picks an entry, counted from 0. None removes an optional
            key. A key displaces the other way to state the same thing, as "law.fracture_energy"
            does "law.residual_slip". A new "law.kind" keeps the parameters that both laws have.
            A new thread or grade fills in again the values that were not stated.

        Examples
        --------
        >>> import bondsim
        >>> case = bondsim.load_case(bondsim.datasets.example_path("g100"))
        >>> longer = case.replace({"joint.length": 140, "rod.modulus": "60 GPa"})
        >>> case.joint.length, longer.joint.length
        (100.0, 140.0)
        """
        if not isinstance(changes, Mapping):
            raise InputError(
                f'replace takes a dict such as {{"joint.length": 140}}, not {show(changes)}.'
            )
        data = changed_tables(self.__dict__, keys_of(type(self)), changes)
        if type(self) is Case and all(is_built(name, data[name]) for name in data):
            return self._with_tables(data)
        return type(self)(**self._stated() | data)._from(self.source)

    def _with_tables(self, tables: dict[str, Table]) -> Self:
        """Return a copy with other tables. Each is valid alone, so only their fit is checked."""
        case = self.__copy__()
        case.__dict__.update(tables)
        case.__pydantic_fields_set__.update(tables)
        if tables.keys() <= {"law", "hysteresis"}:
            case.hysteresis._check_against(case.law)
        else:
            case._check()
        return case

    def to_dict(self) -> dict[str, Any]:
        """Return the tables of the case file as plain data, in N, mm and MPa."""
        tables = {name: value for name, value in super().to_dict().items() if value != {}}
        if preset := self.law._saved_preset():
            tables["law"] = preset | tables["law"]
        return tables

    def to_toml(self) -> str:
        """Return the text of a case file that loads as an equal case."""
        import tomli_w

        tables = self.to_dict()
        # Headed [[zones]], and not inline, so that a user can add another.
        zones = "".join(f"\n[[zones]]\n{tomli_w.dumps(zone)}" for zone in tables.pop("zones", ()))
        return tomli_w.dumps(tables) + zones

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the case file, whole or not at all, and return its path."""
        return write_atomically(path, self.to_toml())

    @classmethod
    def _prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        return build_tables(data, keys_of(cls))

    def _check(self) -> None:
        _ = self.section  # which refuses parts that do not fit inside each other
        values = self.__dict__
        joint, solver = values["joint"], values["solver"]
        if solver.transition != "elastic-limit" and (cause := self._marched_for):
            solver._check_marching(cause)
        solver._check_against(joint, values["rod"], values["adhesive"], values["host"])
        if values["zones"]:
            check_zones(values["zones"], joint)
        values["output"]._check_against(joint)
        values["hysteresis"]._check_against(values["law"])
        values["loading"]._check_against(solver)

    @classmethod
    def _unknown(cls, key: str) -> str:
        return unknown_key_message(key, keys_of(cls))

    def _warnings(self) -> Iterator[str]:
        """Yield all but the law's. They may depend only on the tables in `_BESIDE_THE_LAW`."""
        yield from moduli_warnings(self.rod, self.adhesive, self.host)
        yield from rod_warnings(self.rod)
        yield from grain_warnings(self.host)
        yield from solver_warnings(self.solver, self._marched_for)
        yield from length_warnings(self.joint, self.rod)
        yield from host_warnings(self.host, self.section)
        yield from contact_warnings(self.contact)
        yield from load_warnings(self.loading, self.seating, self.section)
        yield from slip_warnings(self.loading, self.joint)

    def _from(self, source: Path | None) -> Self:
        self.__dict__["_source"] = source
        return self
