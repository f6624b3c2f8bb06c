"""What a fit is given: a fit file, which is a case file with a [fit] table, and the tests."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from bondsim.calibration.parameters.starts import guess_law
from bondsim.calibration.specimen import Specimen, dotted
from bondsim.case_file import case_in
from bondsim.errors import BondsimWarning, InputError
from bondsim.model import Case, Law, read_toml
from bondsim.model.laws import PLACEHOLDER_LAW
from bondsim.model.messages import show
from bondsim.model.table import keys_of
from bondsim.records.changes import joint_of
from bondsim.records.record import named_warnings
from bondsim.records.sources import joined
from bondsim.records.specimen_table import Tests, digest, read_files, read_tests, reading_options
from bondsim.simulation.runner import prepare


class FitFile(NamedTuple):
    """A fit's case, specimens and settings, the hash of each file read, and warnings on tables."""

    case: Case
    specimens: list[Specimen]
    settings: dict[str, Any]
    hashes: dict[str, str]
    warnings: tuple[str, ...] = ()


def read_fit_file(
    file: Path, specimens: Any = None, read: Any = None, options: Mapping[str, Any] | None = None
) -> FitFile:
    """Read a fit file and its tests. Values that [law] leaves out are guessed from them.

    `specimens` replace the file's, and `read` and `options` override its keys.
    """
    data = read_toml(file)
    table = data.get("fit", None if specimens is None else {})
    if not isinstance(table, dict):
        raise InputError(f"{file}: there is no [fit] table, to say what to fit to which tests.")
    settings, law = table | dict(options or {}), data.get("law", {})
    try:
        case, whole = case_in(file, data), True
    except InputError:
        named = isinstance(law, dict) and (
            law.get("kind") or (not law and settings.keys() & {"law", "laws"})
        )
        if not named:
            raise
        case, whole = case_in(file, data | {"law": PLACEHOLDER_LAW}), False

    prepare(case)
    given = FitFile(case, [], settings, {file.name: digest(file)})
    source, listed = settings.pop("table", None), settings.pop("specimens", None)
    try:
        read = reading_options(settings.pop("read", None)) | reading_options(read)
        if specimens is None:
            given = _with_tests_of_file(given, source, listed, read, file.parent)
        else:
            given = with_specimens(given, specimens, read)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return given if whole or not law else given._replace(case=_with_guessed_law(given, file, data))


def with_specimens(given: FitFile, specimens: Any, read: Any) -> FitFile:
    """Add specimens, records, tables, folders or patterns: one, or a list of them."""
    for one in specimens if isinstance(specimens, list | tuple) else [specimens]:
        if isinstance(one, str | os.PathLike) or hasattr(one, "keys"):
            given = _with_tests(given, read_tests(one, read, given.case))
        else:
            given.specimens.append(one if isinstance(one, Specimen) else Specimen(one))
    return given


def _with_tests(given: FitFile, tests: Tests, keys: Mapping[str, Any] | None = None) -> FitFile:
    records = [row.record for row in tests.rows if row.record]
    for message in (*tests.warnings, *named_warnings(records)):
        warnings.warn(message, BondsimWarning, stacklevel=6)
    for name, value in tests.hashes.items():
        number, colon, rest = name.partition(": ")
        if colon and number.isdecimal():
            name = f"{int(number) + len(given.specimens)}: {rest}"
        while given.hashes.setdefault(name, value) != value:
            name += " (another)"
    given.specimens.extend(Specimen(**(vars(row) | dict(keys or {}))) for row in tests.rows)
    return given._replace(warnings=(*given.warnings, *tests.warnings))


def _with_tests_of_file(
    given: FitFile, source: Any, listed: Any, read: dict[str, Any], folder: Path
) -> FitFile:
    if source is not None:
        if not isinstance(source, str):
            raise InputError(f"fit.table is {show(source)}, but must name a file or a folder.")
        given = _with_tests(given, read_tests(joined(folder, source), read, given.case, table=True))
    entries = listed if isinstance(listed, list) else [] if listed is None else [listed]
    for number, entry in enumerate(entries, start=1):
        try:
            keys = {"file": entry} if isinstance(entry, str) else Specimen._mapping(entry)
            given = _with_entry(given, keys, read, folder)
        except InputError as error:
            raise InputError(f"specimen {number}: {error}") from None
    if not given.specimens:
        raise InputError(
            'there is no [[fit.specimens]] table, nor table = "specimens.csv", to name a test.'
        )
    return given


def _with_entry(
    given: FitFile, entry: dict[str, Any], read: dict[str, Any], folder: Path
) -> FitFile:
    """Add a [[fit.specimens]] table, whose file may be a folder or a pattern."""
    if "file" not in entry:
        given.specimens.append(Specimen(**entry))
        return given
    file = entry.pop("file")
    if not isinstance(file, str):
        raise InputError(f"It needs the record's file, as text, but has {show(file)}.")
    own = {key: entry.pop(key) for key in keys_of(Specimen) if key in entry}
    changes = dotted(own["set"]) if isinstance(own.get("set"), Mapping) else {}
    tests = read_files(joined(folder, file), read | entry, joint_of(given.case, changes))
    if "name" in own and len(tests.rows) > 1:
        for row in tests.rows:
            label = row.name or (Path(row.record.source).stem if row.record else "")
            row.name = f"{own['name']} {label}"
        del own["name"]
    return _with_tests(given, tests, own)


def _with_guessed_law(given: FitFile, file: Path, data: dict[str, Any]) -> Case:
    law, settings = data["law"], given.settings
    try:
        cases = [joint_of(given.case, specimen.set) for specimen in given.specimens]
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    try:
        knots = len(law.get("slips", ())) or settings.get("knots", 8)
        guess = guess_law(law["kind"], cases, given.specimens, knots)
        # What the file states displaces a guess of the same thing in another way.
        whole = Law._member(law["kind"])._merge(dict(guess), law)
    except (InputError, TypeError, ValueError):
        whole = law
    case = case_in(file, data | {"law": whole})
    varied = [settings.get(key) for key in ("each", "by_group", "expressions")]
    free = str([settings.get("vary", ["law"]), *varied])
    for key in sorted(whole.keys() - law.keys() - {"slips"}):
        stated = all(f"law.{key}" in specimen.set for specimen in given.specimens)
        if f"law.{key}" not in free and "'law'" not in free and not stated:
            raise InputError(
                f"{file}: law.{key} is missing. Give its value, or add it to fit.vary."
            )
    return case
