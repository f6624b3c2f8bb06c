"""What a checkpoint records of a study's inputs, to tell later whether they are still the same.

The version of bondsim is no input: each row names its own.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
from collections.abc import Mapping
from itertools import repeat
from typing import Any

from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.records.reading.parameter_table import value_of
from bondsim.studies.first_release import columns_as_first_read
from bondsim.studies.plan import StudyPlan
from bondsim.studies.rows import run_chunk
from bondsim.studies.sampling import Distribution, Draws, ListedValues
from bondsim.studies.tables import NamedLists

FORMAT = 2
# Two releases wrote format 1, and both called themselves this.
VERSION_OF_FORMAT_1 = "0.1.0"
# Another machine's exp and log may differ in their last digits.
_ROUNDING = 1e-12
# A fit's specimens are found by simulating, so they differ by more between machines and versions.
_SAME_FIT, _ROWS_REPEATED = 1e-6, 16
# Checkpoints hold a digest of these words, so they must never change.
_STORED_NAMES: dict[type, str] = {
    Distribution: "Distribution",
    ListedValues: "Choice",
    Draws: "Draws",
}


def describe(plan: StudyPlan) -> dict[str, Any]:
    """All that the rows depend on, by the words for it in a message.

    Cases are kept whole, so that a later version can read them and add its new default keys.
    Tables may be large, and are kept as digests.
    """
    sampled = [
        [_STORED_NAMES[type(one)], vars(one)] for one in plan.inputs if one is not plan.specimens
    ]
    parts = {
        "case": plan.case.to_dict(),
        "grid or table": _digest(_as_floats(plan.axes)),
        "sample": _digest([_as_floats(sampled), plan.method, plan.draws, plan.seed]),
        "choice of cycles": plan.cycles,
        "fit": [case.to_dict() for case in _specimens(plan)],
    }
    return dict(json.loads(json.dumps(parts, default=repr)))


def changed(plan: StudyPlan, stored: dict[str, Any]) -> list[str]:
    """Name the inputs that differ from those of a checkpoint."""
    if stored["format"] == 1:
        return _changed_since_format_1(plan, stored)
    found = []
    for name, part in describe(plan).items():
        earlier = stored.get(name)
        if name == "case":
            alike = _same_case(earlier, part)
        elif name == "fit" and isinstance(earlier, list) and len(earlier) == len(part):
            alike = all(map(_same_case, earlier, part, repeat(_SAME_FIT)))
        else:
            alike = earlier == part
        if not alike:
            found.append(name)
    return found


def changed_in_rows(plan: StudyPlan, chunk: int, saved: NamedLists, other_fit: bool) -> list[str]:
    """Name what a saved chunk shows to have changed.

    Equal inputs may give other draws, as under a SciPy with another Sobol sequence. And format 1
    has only a digest of its fit's specimens, which their last digits change. If that shows an
    ``other_fit``, the peaks of a plain pull can still show that it is the same.
    """
    values = plan.values(plan.numbers(chunk))
    if not same({name: saved.get(name) for name in values}, values):
        return ["fit" if other_fit else "values drawn"]
    if not other_fit:
        return []
    values = {name: column[:_ROWS_REPEATED] for name, column in values.items()}
    cases = plan.drawn(values) or []
    if not all(isinstance(one, Case) and one.loading.control == "path" for one in cases):
        return ["fit"]
    rows, peaks = run_chunk(plan.case, values, False, cases, None), ("peak_load", "slip_at_peak")
    alike = all(same(saved[name][:_ROWS_REPEATED], rows[name], _SAME_FIT) for name in peaks)
    return [] if alike else ["fit"]


def same(stored: Any, value: Any, share: float = _ROUNDING) -> bool:
    """Whether plain data is what was stored, but for rounding, spelling and keys added since."""
    if isinstance(stored, dict) and isinstance(value, dict):
        return all(key in value and same(stored[key], value[key], share) for key in stored)
    if isinstance(stored, list) and isinstance(value, list):
        return len(stored) == len(value) and all(map(same, stored, value, repeat(share)))
    if isinstance(stored, float) and isinstance(value, float):
        return math.isclose(stored, value, rel_tol=share)
    if isinstance(stored, str) and stored != value:
        with contextlib.suppress(InputError):
            return bool(value_of(stored.strip(), ".") == value)
    return bool(stored == value)


def _same_case(stored: Any, tables: dict[str, Any], share: float = _ROUNDING) -> bool:
    if same(stored, tables, share) and same(tables, stored, share):
        return True
    try:
        reread = Case._build(stored).to_dict()
    except InputError:
        return False
    return same(reread, tables, share) and same(tables, reread, share)


def _changed_since_format_1(plan: StudyPlan, stored: dict[str, Any]) -> list[str]:
    """Format 1 has only digests, so today's inputs are written out as its releases wrote them."""
    # The first release had neither fits in studies nor solver.method, and another reader of tables.
    first = "fit" not in stored
    axes, sampled = list(plan.axes), [vars(one) for one in plan.inputs if one is not plan.specimens]
    if first:
        if plan.settings.table is not None:
            axes[0] = _as_first_spelt(axes[0], plan.settings.table, plan.case)
        sample = plan.settings.sample
        listed = sample if isinstance(sample, list | tuple) else [sample]
        sources = (part for part in listed if not isinstance(part, Mapping))
        for place, one in enumerate(plan.inputs):
            if isinstance(one, Draws):
                sampled[place] = {"columns": _as_first_spelt(one.columns, next(sources), plan.case)}
    parts = {
        "case": _without_preset(plan.case),
        "grid or table": axes,
        "sample": [sampled, plan.method, plan.draws, plan.seed],
        "choice of cycles": plan.cycles,
        "fit": [_without_preset(case) for case in _specimens(plan)] or None,
    }
    if first:
        parts, stored = _without_method(parts), stored | {"fit": _digest(None)}
    found = [name for name, part in parts.items() if stored.get(name) != _digest(part)]
    # This digest holds the size of a chunk too, so it differs whenever the number of cases does.
    version = "version of bondsim"
    known = stored.get(version) == _digest([VERSION_OF_FORMAT_1, plan.chunk_size])
    return found if found or known else [version]


def _as_first_spelt(columns: NamedLists, source: Any, case: Case) -> NamedLists:
    """A table as the first release wrote it down, unless that release misread its values."""
    earlier = columns_as_first_read(source, case)
    return earlier if earlier.keys() == columns.keys() and same(earlier, columns) else columns


def _without_preset(case: Case) -> dict[str, Any]:
    return case.to_dict() | {"law": case.law.to_dict()}


def _without_method(part: Any) -> Any:
    if isinstance(part, dict):
        kept = (item for item in part.items() if item != ("method", "auto"))
        return {key: _without_method(value) for key, value in kept}
    return list(map(_without_method, part)) if isinstance(part, list) else part


def _as_floats(part: Any) -> Any:
    """Make 100 and 100.0 one value, whichever a reader of tables returns."""
    if isinstance(part, dict):
        return {key: _as_floats(value) for key, value in part.items()}
    if isinstance(part, list):
        return list(map(_as_floats, part))
    return float(part) if type(part) is int and abs(part) < 2**53 else part


def _specimens(plan: StudyPlan) -> list[Case]:
    return [] if plan.specimens is None else plan.specimens.identity()


def _digest(part: Any) -> str:
    return hashlib.sha256(json.dumps(part, default=repr).encode()).hexdigest()
