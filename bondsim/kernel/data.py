"""The records that the kernel works on. Python allocates them all; units are N, mm and MPa."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bondsim.kernel.rules import RULES
from bondsim.kernel.rules.rule import Struct as Struct
from bondsim.kernel.rules.rule import Structs as Structs

Floats: TypeAlias = NDArray[np.float64]


def _floats(*names: str) -> list[tuple[str, Any]]:
    return [(name, np.float64) for name in names]


def _integers(*names: str) -> list[tuple[str, Any]]:
    return [(name, np.int64) for name in names]


def _record(*groups: list[tuple[str, Any]]) -> np.dtype[Any]:
    """Return a record with the fields of some groups. NumPy refuses a name that comes twice."""
    return np.dtype([field for group in groups for field in group], align=True)


def _of_rules(names: Iterable[tuple[str, ...]]) -> list[tuple[str, Any]]:
    """Return the fields that the rules declare. They may share one, but only with each other."""
    return _floats(*dict.fromkeys(name for own in names for name in own))


# How the marched elements join the closed form.
MARCHED = 0  # no closed form
ON_GRID = 1  # Volkersen within the elastic limit; any node that is still linear will do as a join
AT_LIMIT = 2  # Fu within the elastic limit; the join sits exactly where the limit is reached
AT_DISTANCE = 3  # perfect composite action beyond a fixed point
COMPATIBLE = 4  # perfect composite action beyond a point that is searched for

# What carries compression.
ROD_ALONE, FACE_BESIDE_ROD, FACE_ALONE = range(3)
# How equilibrium is found.
AUTOMATIC, SHOOTING, SWEEP = range(3)
# What a leg of the history controls.
LOAD_CONTROL, SLIP_CONTROL, PATH_CONTROL = range(3)
# Where a job stands. Python sets INTERRUPTED.
UNFINISHED, COMPLETED, PULLED_OUT, RUPTURED, FAILED, INTERRUPTED = range(6)
# What a job keeps: its peaks; its work and last point too; its rows; every point that was solved.
PEAK, LAST_POINT, ROWS, CURVE = range(4)
# Why it failed.
NO_CONVERGENCE, ROD_LOOSE, TOO_SENSITIVE = range(3)

# A joint, which does not change.
SETUP = _record(
    _floats("length", "spacing", "perimeter", "rod_compliance", "host_compliance"),
    _floats("host_start", "host_slope"),  # rod and host carry load * (start + slope * x) together
    _floats("first_start", "region_stiffness", "mismatch"),  # of the closed-form region
    # The slips at which the law's first line ends, it begins to fall, and it levels off.
    _floats("linear_limit", "debond_slip", "last_slip"),
    _of_rules(rule.settings for rule in RULES),
    _floats("longest_step"),  # this and `spares_strength` are the rule's traits
    _floats("cycle_weight"),  # the number of cycles whose wear or ratcheting this one stands for
    _floats("host_shear", "free_rod", "seating", "seating_load", "gap", "contact_stiffness"),
    _floats("slip_scale", "slip_floor", "load_floor", "peak_tolerance"),  # for judging errors
    # The rod yields and breaks at these forces; see rod.py. Only an extended joint reads them.
    _floats("yield_force", "hardening", "rupture_force", "free_length", "yielded_bond"),
    _floats("bond_start"),  # beyond any length that is left unbonded at the face
    _integers("elements", "join", "contact", "method", "rule", "spares_strength"),
    _integers("balances"),  # whether the join is exact; at the others, a jump in slip does work
    _integers("degrades"),  # whether equal cycles differ under the rule
    _integers("extended", "shortening", "hardens"),  # see Bond for the first
)

# A stretch whose bond stress is multiplied.
ZONE = _record(_floats("start", "end", "factor"))

# A corner of the envelope: the slope after it, the area up to it, and the highest stress beyond it.
KNOT = _record(_floats("slip", "stress", "slope", "area", "highest_ahead"))

# One cosh and sinh pair of a closed form; see closed_form.py.
MODE = _record(_floats("rate", "gain", "per_force", "per_load", "rod", "wall", "slip"))

# Node i is in balance when, with the rod's force in place of the first term at node 0,
#     link[i-1] * (slip[i-1] - slip[i]) - link[i] * (slip[i] - slip[i+1]) + share[i] * load
#         = pull[i] * stress[i] + spring[i] * slip[i]
# `weight` is its marched area. `pull` adds what a composite region draws for a unit of stress at
# its edge, and `spring` is what an elastic region draws for a unit of slip.
NODE = _record(
    _floats(
        "x", "weight", "pull", "spring", "link", "flexibility", "share"
    ),  # flexibility = 1/link
    _floats("slip", "stress", "slope"),  # in the trial
    _floats("per_slip", "per_load", "offset"),  # how its slip would change; see newton.py
    _floats("rate", "trial_rate"),  # along the committed tangent, and along the trial's
    _floats("predicted", "held"),  # its predicted slip, and its weight in the constraint
    _floats("force"),  # in the rod, when last measured
    # In the element before it, the rod carries link * (difference of slips) + host_share * load.
    _floats("host_share", "tension"),
    _floats("yielding"),  # the share of its length over which the rod first yields in the trial
    _floats("zone", "leaves_at", "gone_at"),  # its factor, and the slips over which it comes out
    _integers("branch", "committed_branch"),  # a number for each straight piece of its response
)

# What a point of the bond remembers. Energies are per unit of bonded area.
MEMORY = _record(
    _floats("slip", "stress", "extreme", "stored", "dissipated"),
    _floats("wear"),  # a rule that takes strength away leaves a share exp(-wear) of it
    _of_rules(rule.memory for rule in RULES),
    _floats("plastic_strain", "plastic_travel"),  # of the rod before it; the second sums both ways
    _floats("yielded"),  # the share of its length over which the rod has yielded
    _floats("weakened_stored", "weakened_loss"),  # its energies at its share of the law's stress
    _integers("segment"),  # of the envelope, at the extreme slip
)

# One point of the equilibrium path. The joint has a trial one, and the last committed one.
POINT = _record(
    _floats("load", "rod_force"),
    _floats("reading"),  # the slip that a transducer at the loaded end reads
    _floats("hidden"),  # the slip that the rod made while the face bore alone
    _floats("start", "end"),  # of the closed-form region
    _integers("bearing", "seating_grows"),  # whether the face bears, and the seating increases
)

# The direction in which the path leaves the committed point, for a largest slip rate of one.
TANGENT = _record(_floats("load", "rod_force", "reading"))

# The nodes in use are 0 to `front` and, if the region has a far edge, `back` to `last`.
LAYOUT = _record(
    _floats("edge_link", "front_load", "back_load"),  # how the region's edge forces arise
    _integers("front", "back", "last", "count"),
)

# What Newton's method is told of the way in which the joint is driven, and has learnt of it.
SOLVER = _record(
    _floats("direction"),  # in which the load or the slip is driven: 1 or -1
    _floats("growth"),  # by how much a march would multiply an error
    _floats("viscosity"),
    _integers("misses", "failed_shots"),  # steps in a row that diverged; and shots, in this leg
    _integers("unloading"),  # whether the rod is taken as elastic, to set out after a reversal
)

# A leg of the history. `profile` is the slot for the profile at its end, or -1.
LEG = _record(_floats("target"), _integers("control", "steps", "profile"))

# How far a leg has been followed, and the choice of the next step. It is no part of the joint.
PATH = _record(
    _floats("target", "span"),  # of the controlled value
    _floats("peak", "reach"),  # the highest load and slip since the last reversal
    _floats("jump_from", "jump_load", "jump_reading"),  # where a jump set out
    _floats("length"),  # the largest change of slip that the next step may predict
    _floats("stop"),  # the controlled value at which it must end, at the latest
    _floats("crept"),  # the length of the steps that `stalls` counts
    _floats("aimed"),  # the length last aimed at a limit of the rod; infinite if none was
    _integers("control", "steps"),  # as in the leg
    _integers("until_peak"),  # whether a pull ends once no higher load can come
    _integers("open", "jumping", "rows_done", "peaks"),
    _integers("stride", "rows_ahead"),  # rows to try in one straight step, and rows up to `stop`
    _integers("tries", "relaxations", "wasted"),  # in this leg; the last is the effort of failures
    _integers("stalls", "failed_relaxations"),  # in a row
)

# What the history has reached so far.
SUMMARY = _record(
    _floats("highest_load", "slip_at_highest", "free_slip_at_highest"),
    _floats("lowest_load", "slip_at_lowest"),
    _floats("largest_load", "largest_slip", "highest_force", "slip_before_bearing"),
    _floats("loaded_reach", "front_reach"),  # the extreme slips at the loaded end and the region
    _floats("largest_work"),  # on the bonded length
    _floats("skipped_loss", "skipped_plastic_work"),  # in cycles that were jumped
    _floats("slip_at_yield", "share_of_limit"),  # see rod.py for the second
    _integers("softened", "failure", "yielded"),
)

# `effort` counts nodes solved.
COUNTS = _record(_integers("legs", "steps", "reversals", "marches", "sweeps", "effort"))

STATE = _record(
    [("trial", POINT), ("committed", POINT), ("tangent", TANGENT), ("layout", LAYOUT)],
    [("solver", SOLVER), ("summary", SUMMARY), ("counts", COUNTS), ("path", PATH)],
)

# One history: where its parts lie in the arrays that a batch shares. `leg` moves on as it runs.
# Its points follow those of the job before, up to `point_end`.
JOB = _record(
    _integers("first_knot", "knot_end", "first_mode", "mode_end", "first_gauge", "gauge_end"),
    _integers("first_zone", "zone_end", "leg", "leg_end", "point_end", "keep", "status"),
)

# The host's deformation from `start` to `end`, or the rod's strain at `start` where they are equal.
GAUGE = _record(_floats("start", "end"))

# A profile is a snapshot and a row of stations. The first slots hold those at the highest
# and lowest loads, and at the last state that a load-controlled leg could carry.
AT_HIGHEST, AT_LOWEST, AT_CAPACITY, FIRST_LEG_SLOT = range(4)
SNAPSHOT = _record(
    _floats("load", "reading", "start", "end"),
    _floats("region_start", "region_end", "front_force", "back_force"),
    _integers("count", "front", "leg", "control"),  # the last two of a leg that ended there
)
STATION = _record(_floats("x", "slip", "stress", "force", "extreme", "wear", "plastic_strain"))

# Of a solved point. The first three are not in a user's history: the number of rows that lie
# evenly along the step to it, and the control and target of a leg that ends on it, else -1 and 0.
COLUMNS: tuple[str, ...] = (
    "rows",
    "control",
    "target",
    "leg",
    "load",
    "slip",
    "free_slip",
    "bond_slip",
    "seating",
    "rod_force",
    "bearing",
    "transition",
    "far_transition",
    "debonded_length",
    "slip_jump",
    "host_displacement",
    "work",
    "bond_work",
    "stored_energy",
    "dissipated_energy",
    "released_energy",
    "skipped_cycles",
)
(
    ROW_COUNT,
    CONTROL,
    TARGET,
    LEG_NUMBER,
    LOAD,
    SLIP,
    FREE_SLIP,
    BOND_SLIP,
    SEATING,
    ROD_FORCE,
    BEARING,
    TRANSITION,
    FAR_TRANSITION,
    DEBONDED_LENGTH,
    SLIP_JUMP,
    HOST_DISPLACEMENT,
    WORK,
    BOND_WORK,
    STORED,
    DISSIPATED,
    RELEASED,
    SKIPPED,
    FIRST_GAUGE,
) = range(len(COLUMNS) + 1)
# These follow the gauges, if the rod can yield.
ROD_COLUMNS = ("yielded_length", "plastic_strain", "plastic_work")


class Bond(NamedTuple):
    """A joint and its state. ``order`` lists the nodes in use, from the loaded end.

    The fields in `FEATURES` are false for a plain joint, whose build has no code for them.
    """

    other_rule: bool  # than the slider
    searches: bool  # for the edge of its region
    extended: bool  # by a rod that can yield, zones or shortening; it then has no region
    can_yield: bool
    setup: Struct
    trial: Struct
    committed: Struct
    tangent: Struct
    layout: Struct
    solver: Struct
    summary: Struct
    counts: Struct
    knots: Structs
    modes: Structs
    nodes: Structs
    order: Structs
    memory: Structs


FEATURES = Bond._fields[:4]


class Recording(NamedTuple):
    """Where results go. ``now`` and ``before`` are the last two points that were measured.

    A profile is kept only if ``snapshots`` has its slot.
    """

    job: Struct
    gauges: Structs
    now: Floats
    before: Floats
    points: Floats
    snapshots: Structs
    stations: Structs


class Constraint(NamedTuple):
    """The equation that closes a step.

    on_load * load + on_reading * reading + sum(held * (slip - predicted)) = value
    """

    on_load: float
    on_reading: float
    value: float


class Condensed(NamedTuple):
    """The linearised chain as its loaded end sees it, for changes ds of its slip and dP of load.

    The rod's force must change by ``force + force_by_slip * ds + force_by_load * dP``, and the
    constraint's sum becomes ``held + held_by_slip * ds + held_by_load * dP``. ``stable`` tells
    whether the chain would stay put with its loaded end held, and ``marched`` whether shooting
    found all this, or a sweep.
    """

    force: float
    force_by_slip: float
    force_by_load: float
    held: float
    held_by_slip: float
    held_by_load: float
    stable: bool
    marched: bool
