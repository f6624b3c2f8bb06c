"""What a simulation returns."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bondsim import __version__
from bondsim.cycles import Curve, turning_points
from bondsim.cycles.frames import CycleFrames
from bondsim.errors import BondsimWarning, InputError, SolverError, interruption
from bondsim.kernel import data
from bondsim.model import Case, Loading
from bondsim.reported import Reported
from bondsim.simulation.arrays import CONTROLS, Profiles
from bondsim.simulation.energy import Energy
from bondsim.simulation.memory import check_memory
from bondsim.simulation.messages import assumption_warnings, energy_warnings, why_it_failed
from bondsim.simulation.profiles import Profile, make_profile
from bondsim.simulation.progress import Progress
from bondsim.simulation.runner import Interrupted, Job, Run, run
from bondsim.simulation.steel import Yielding, yielding_of

if TYPE_CHECKING:
    import pandas as pd

_NO_LOAD = 1e-10  # as a share of the largest
_WHOLE = ("leg", "skipped_cycles")
_AT_TARGETS = ("load", "slip", "free_slip", "transition", "debonded_length", "slip_jump")


class Result(CycleFrames, Reported):
    """A simulated history, in N, mm and MPa. `simulate` makes it.

    Attributes
    ----------
    case
        What was simulated.
    status
        "completed"; "pulled-out" if a load passed the capacity or the path was followed to its
        end; or "ruptured" if the rod broke. The result that a `SolverError` carries has "failed",
        and the one that a KeyboardInterrupt carries has "interrupted".
    peak_load, slip_at_peak
        The highest load, found between steps too, and the slip at which it was first reached.
        They are negative if the joint was only pushed, or failed when pushed.
    work
        The integral of load over slip, in N mm.
    yielding
        The yield load, yielded length, plastic strain and ductility; None for an elastic rod.
    elements
        The number of elements in the mesh.
    warnings
        What needs the user's attention.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("g50"))
    >>> loading = {"control": "load", "targets": ["5 kN", 0]}
    >>> result = bondsim.simulate(case.replace({"loading": loading}))
    >>> result.targets["load"].round().abs().tolist()
    [5000.0, 0.0]
    >>> result.extend({"control": "path"}).status
    'pulled-out'
    """

    def __init__(self, case: Case, run: Run) -> None:
        self.case, plan, reached = case, run.plan, run.extremes
        # A run is ten times the size of all that is read from it here.
        self._run = None if run.keep == "summary" else run
        self.status: str = run.status
        pushed_out = (
            run.status in ("pulled-out", "ruptured") and run.state["solver"]["direction"] < 0
        )
        self._pushed = reached.lowest_load < 0 and (pushed_out or reached.highest_load <= 0)
        self.peak_load: float = reached.lowest_load if self._pushed else reached.highest_load
        self.slip_at_peak: float = (
            reached.slip_at_lowest if self._pushed else reached.slip_at_highest
        )
        self.work: float = float(run.last["work"])
        self.yielding: Yielding | None = None
        if case.rod.yield_stress:
            load, summary = plan.setup["yield_force"], run.state["summary"]
            self.yielding = yielding_of(load, summary, run.last, self.slip_at_peak)
        self.elements: int = plan.mesh.elements
        self.warnings: tuple[str, ...] = (
            *energy_warnings(run),
            *case.warnings,
            *plan.mesh.warnings,
            *assumption_warnings(case, run),
        )
        if run.status == "failed":
            self.warnings += (why_it_failed(case, run),)

    def __repr__(self) -> str:
        return (
            f"Result(status={self.status!r}, peak_load={self.peak_load:.6g}, "
            f"slip_at_peak={self.slip_at_peak:.6g})"
        )

    def _with(self, *enough: str) -> Run:
        """Return a run that kept enough. A result of `simulate_many` is simulated again for it."""
        if self._run is None or self._run.keep not in (*enough, "profiles"):
            self._run = _run_in_view(Job(self.case, keep="profiles"))
        return self._run

    @cached_property
    def _solved(self) -> pd.DataFrame:
        """Every point that was solved, with the history's columns, to measure on or to draw."""
        return _frame(self._with("curve").curve)

    @cached_property
    def history(self) -> pd.DataFrame:
        """A row at rest, then one for each step. docs/results.md lists the columns."""
        return _frame(self._with("curve").rows).rename_axis("step")

    @cached_property
    def targets(self) -> pd.DataFrame:
        """The history's rows at the targets that were reached."""
        solved = self._with("curve")
        steps = np.cumsum(solved.curve["rows"]).astype(np.int64)[solved.target_points] - 1
        return _frame(solved.targets).set_axis(steps).rename_axis("step")

    @property
    def solver(self) -> dict[str, Any]:
        """The ``method`` ("shooting", "sweep" or "both"), and its ``marches`` and ``sweeps``."""
        counts = self._with("curve").state["counts"]
        marches, sweeps = int(counts["marches"]), int(counts["sweeps"])
        method = "both" if marches and sweeps else "sweep" if sweeps else "shooting"
        return {"method": method, "marches": marches, "sweeps": sweeps}

    @property
    def failure(self) -> str | None:
        """What ended the history: "pull-out", "pull-out after yield", "rupture", or None."""
        if self.status == "pulled-out" and self.yielding and self.yielding.slip is not None:
            return "pull-out after yield"
        return {"pulled-out": "pull-out", "ruptured": "rupture"}.get(self.status)

    @property
    def life(self) -> int | None:
        """The number of cycles completed before failure, or None if the joint held."""
        return int(self._curve._peaks["cycle"].max(initial=0)) if self.failure else None

    @cached_property
    def energy(self) -> Energy:
        """The energy balance at the end of the history."""
        return self._with("curve").energy

    @cached_property
    def profiles(self) -> tuple[Profile, ...]:
        """Profiles at the targets, thinned for a long history, and at failure."""
        end = "rupture" if self.status == "ruptured" else "pull-out"
        found = [
            self._profile(
                end if snapshot["control"] == data.PATH_CONTROL else f"target {snapshot['leg']}",
                slot,
                trace.profiles,
            )
            for trace in self._with().traces
            for slot, snapshot in enumerate(trace.profiles.snapshots)
            if snapshot["leg"]
        ]
        if self.failure and not (found and found[-1].label == end):
            found.append(self._profile(end if end == "rupture" else "capacity", data.AT_CAPACITY))
        return tuple(found)

    @cached_property
    def peak_profile(self) -> Profile:
        """The profile at the peak load."""
        return self._profile("peak", data.AT_LOWEST if self._pushed else data.AT_HIGHEST)

    def extend(self, loading: Loading | Mapping[str, Any]) -> Result:
        """Go on with further loading, from all that the joint remembers.

        Parameters
        ----------
        loading
            A `Loading` or a dict of its keys. Targets are total loads or slips, as always.

        Returns
        -------
        Result
            The whole history, whose ``case`` has both loadings. This result does not change.
        """
        if self.status != "completed":
            raise InputError(f'A result with the status "{self.status}" cannot be extended.')
        further = Loading._build(loading)
        case = self.case.replace({"loading": self.case.loading.then(further)})
        return simulated(Job(case, further.blocks(), "profiles"), self._with())

    def summary(self) -> dict[str, Any]:
        """Return what ``bondsim run --json`` prints."""
        solved = self._with("curve")
        names = solved.plan.columns
        rows = [dict(zip(names, row, strict=True)) for row in solved.targets.tolist()]
        gauges, strains = _prefixed(names, "gauge_"), _prefixed(names, "strain_")
        return {
            "format": 1,
            "version": __version__,
            "status": self.status,
            "peak_load": self.peak_load,
            "slip_at_peak": self.slip_at_peak,
            "work": self.work,
            "life": self.life,
            "failure": self.failure,
            "yielding": self.yielding and self.yielding._asdict(),
            "elements": self.elements,
            "solver": self.solver,
            "energy": self.energy._asdict(),
            "targets": [
                {name: row[name] for name in _AT_TARGETS}
                | {"gauges": {key: row[name] for key, name in gauges}}
                | {"strains": {key: row[name] for key, name in strains}}
                for row in rows
            ],
            **self._curve.summary(),
            "assumptions": list(self.case.assumptions),
            "warnings": [*self.warnings, *self._curve.warnings],
        }

    def plot(self, ax: Any = None) -> Any:
        """Draw load against slip, and return the matplotlib axes."""
        from bondsim.report.run.plots import plot_history

        return plot_history(self, ax=ax)

    def plot_profiles(self, axes: Any = None) -> Any:
        """Draw the profiles along the bond, and return the matplotlib axes."""
        from bondsim.report.run.plots import plot_profiles

        return plot_profiles(self, axes=axes)

    def plot_cycles(self, axes: Any = None) -> Any:
        """Draw the loops and how they change, and return the matplotlib axes."""
        from bondsim.report.cycles.plots import plot_cycles

        return plot_cycles(self, axes=axes)

    @cached_property
    def _curve(self) -> Curve:
        solved = self._with("curve")
        points = solved.curve
        load, slip, control = points["load"], points["slip"], points["control"]
        # The sign of a load that is only rounding error must not decide where the curve crosses.
        load = np.where(np.abs(load) > _NO_LOAD * solved.extremes.largest_load, load, 0.0)
        ends = np.unique(np.concatenate([[0], np.flatnonzero(control >= 0), [len(points) - 1]]))
        controls = [name for name in ("load", "slip") if (control == CONTROLS[name]).any()]
        return Curve(
            load,
            slip,
            ends[turning_points(slip[ends])],
            points["work"],
            np.diff(points["skipped_cycles"], prepend=0.0),
            control=controls[0] if len(controls) == 1 else None,
            levels=points["target"],  # the targets at which a cycle turns tell its level
        )

    def _profile(self, label: str, slot: int, slots: Profiles | None = None) -> Profile:
        joint = self._with().joint
        assert joint is not None
        snapshots, stations = slots or joint.peaks
        return make_profile(self.case, joint.arrays, label, snapshots[slot], stations[slot])

    def _write_report(self, folder: str | Path) -> Path:
        from bondsim.report.run.page import save_result

        return save_result(self, folder)


def simulated(job: Job, after: Run | None = None) -> Result:
    """Run a job for a user: give its warnings, and raise if it stops for want of an answer."""
    try:
        result = Result(job.case, _run_in_view(job, after))
    except Interrupted as stop:
        result = Result(job.case, stop.run)
    failure = ""
    if result.status == "failed":
        result.warnings, failure = result.warnings[:-1], result.warnings[-1]
    for message in result.warnings:
        warnings.warn(message, BondsimWarning, stacklevel=3)
    if result.status == "interrupted":
        raise interruption(result)
    if failure:
        raise SolverError(failure, result)
    return result


def _run_in_view(job: Job, after: Run | None = None) -> Run:
    """Run a job if it fits in memory, and show its progress."""
    check_memory(job.case)
    with Progress("Simulating", history=True):
        return run(job, after)


def _frame(points: Any) -> pd.DataFrame:
    """Return some points as a user's table, without the kernel's own columns."""
    import pandas as pd

    columns = {name: points[name] for name in points.dtype.names[data.LEG_NUMBER :]}
    return pd.DataFrame(columns | {name: points[name].astype(int) for name in _WHOLE})


def _prefixed(names: tuple[str, ...], prefix: str) -> list[tuple[str, str]]:
    """Return the names that have a prefix, each without it and with it."""
    return [(name.removeprefix(prefix), name) for name in names if name.startswith(prefix)]
