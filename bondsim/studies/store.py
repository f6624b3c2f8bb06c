"""Where finished chunks are kept: in memory, or in a folder from which a study resumes."""

from __future__ import annotations

import contextlib
import json
import os
import zlib
from pathlib import Path
from typing import Any

from bondsim import __version__
from bondsim.errors import InputError
from bondsim.model.messages import listing
from bondsim.studies import inputs
from bondsim.studies.plan import StudyPlan
from bondsim.studies.rows import outcome_names
from bondsim.studies.tables import NamedLists

_INPUTS = "inputs.json"


class MemoryStore:
    """Chunks kept compressed, as Python's own numbers would take several times the room."""

    def __init__(self) -> None:
        self._chunks: dict[int, bytes] = {}

    def has(self, chunk: int) -> bool:
        return chunk in self._chunks

    def put(self, chunk: int, columns: NamedLists) -> None:
        self._chunks[chunk] = zlib.compress(json.dumps(columns).encode(), 1)

    def get(self, chunk: int) -> NamedLists:
        columns: NamedLists = json.loads(zlib.decompress(self._chunks[chunk]))
        return columns


class FolderStore:
    """A JSON file for each chunk, which is there whole or not at all.

    An undamaged file is never written again, whichever version of bondsim resumes the study.
    """

    def __init__(self, path: Path, plan: StudyPlan) -> None:
        self._path, self._plan = path.absolute(), plan
        stored, changed = self._read(_INPUTS), []
        if stored is None:
            if any(path.glob("*.json")):
                raise InputError(f"{path} holds files of something else. Choose another folder.")
            stored = {"format": inputs.FORMAT, "version": __version__, **inputs.describe(plan)}
            self._write(_INPUTS, stored)
        elif stored.get("format") not in (1, inputs.FORMAT):
            raise InputError(
                f"{path} holds a study of a later bondsim than {__version__}, or files of "
                "something else. Upgrade bondsim, or choose another folder."
            )
        else:
            changed = inputs.changed(plan, stored)
        parts = {name: part for name, part in stored.items() if name != "format"}
        self._inputs_checksum = zlib.crc32(json.dumps(parts).encode())
        if not changed or (changed == ["fit"] and stored["format"] == 1):
            for chunk in range(plan.chunks):
                if (columns := self._verified(chunk)) is not None:
                    changed = inputs.changed_in_rows(plan, chunk, columns, bool(changed))
                    break
        if changed:
            raise _other_inputs(path, changed, stored)

    def has(self, chunk: int) -> bool:
        """Whether a chunk is there and undamaged. A damaged one is computed again."""
        return self._verified(chunk) is not None

    def put(self, chunk: int, columns: NamedLists) -> None:
        content = {"format": 1, "check": self._check(chunk, columns), "columns": columns}
        self._write(f"{chunk:06}.json", content)

    def get(self, chunk: int) -> NamedLists:
        if (columns := self._verified(chunk)) is None:
            raise InputError(f"{self._path}: chunk {chunk} is gone. Run the study again.")
        return columns if "version" in columns else self._from_format_1(chunk, columns)

    def _from_format_1(self, chunk: int, columns: NamedLists) -> NamedLists:
        """Add the columns that came later, and spell the varied text as the newer rows do."""
        plan, numbers = self._plan, self._plan.numbers(chunk)
        texts = [name for name in plan.names if any(isinstance(one, str) for one in columns[name])]
        values = plan.values(numbers) if texts else {}
        for name in outcome_names(plan.cycles, plan.yields):
            columns.setdefault(name, [None] * len(numbers))
        columns["version"] = [inputs.VERSION_OF_FORMAT_1] * len(numbers)
        return columns | {name: values[name] for name in texts}

    def _check(self, chunk: int, columns: Any) -> int:
        return zlib.crc32(json.dumps([chunk, columns]).encode(), self._inputs_checksum)

    def _verified(self, chunk: int) -> NamedLists | None:
        content = self._read(f"{chunk:06}.json") or {}
        columns: NamedLists | None = content.get("columns")
        return columns if content.get("check") == self._check(chunk, columns) else None

    def _read(self, name: str) -> dict[str, Any] | None:
        try:
            content = json.loads((self._path / name).read_bytes())
        except (OSError, ValueError, RecursionError):
            return None
        return content if isinstance(content, dict) else None

    def _write(self, name: str, content: dict[str, Any]) -> None:
        draft = self._path / f".{os.urandom(6).hex()}.tmp"
        try:
            self._path.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as stream:
                stream.write(json.dumps(content).encode())
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(self._path / name)
        except OSError as error:
            raise InputError(f"{self._path}: cannot write there ({error.strerror}).") from None
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


def _other_inputs(path: Path, changed: list[str], stored: dict[str, Any]) -> InputError:
    version = stored.get("version", inputs.VERSION_OF_FORMAT_1)
    reread = (
        f" If you changed nothing, then bondsim {version}, which began the study, read your files "
        f"otherwise than {__version__} does. Check that the values saved in that folder are those "
        "that you meant."
    )
    return InputError(
        f"{path} holds a study with other inputs: the {listing(changed, 'and')} changed, "
        "so it cannot be resumed. Delete that folder to start again, or choose another."
        + reread
        * (version != __version__)
    )
