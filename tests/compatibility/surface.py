"""The public surface, as lines of text. Run this file to pin what was added."""

import dataclasses
import inspect
import json
import pkgutil
import re
from pathlib import Path

import typer.main
from typer.testing import CliRunner

import bondsim
from bondsim.cli import app
from bondsim.model.loading.base import _PROTOCOLS
from bondsim.model.table import Table
from bondsim.report import envelope_plots, fit_plots

HERE = Path(__file__).parent
FILES = HERE / "format1"
PINNED = HERE / "surface.txt"
MODULES = (
    bondsim,
    bondsim.datasets,
    bondsim.design.pullout,
    bondsim.design.beams,
    bondsim.validation,
    bondsim.cycles,
    envelope_plots,
    fit_plots,
)
ROOT = HERE.parents[1]
MANUAL = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.ipynb")]
COMMANDS = {
    "run": "case.toml",
    "reduce": "test.csv",
    "fit": "fit.toml",
    "predict": "fit.toml",
    "export": "case.toml",
    "capacity": "case.toml",
    "study": "study.toml",
    "axisymmetric": "calibrated.toml",
    "splice": "splice.toml",
    "nsm": "nsm.toml",
    "validate": None,
    "example": None,
}
OPTIONS = {
    "export": [["--to", "abaqus", "--spacing", "20"], ["--to", "calculix"], ["--to", "opensees"]]
}


def parameters(name, function):
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        if one.name not in ("self", "cls"):
            default = "" if one.default is one.empty else f" = {one.default!r}"
            where = place if one.kind is one.POSITIONAL_OR_KEYWORD else one.kind.name.lower()
            yield f"{name}({where}: {one.name}{default})"


def members(name, cls):
    if issubclass(cls, Table):
        yield from (f"{name}.{key}" for key in cls.model_fields)
    elif dataclasses.is_dataclass(cls):
        yield from (f"{name}.{one.name}" for one in dataclasses.fields(cls) if one.name[0] != "_")
    for base in cls.__mro__:
        for key in vars(base) if base.__module__.startswith("bondsim") else ():
            if not key.startswith(("_", "model_")):
                yield f"{name}.{key}"
                if inspect.isroutine(member := getattr(cls, key)) and hasattr(member, "__code__"):
                    yield from parameters(f"{name}.{key}", member)


def python_names():
    for module in MODULES:
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            yield name
            yield from members(name, value) if inspect.isclass(value) else parameters(name, value)
    for protocol, cls in _PROTOCOLS.items():
        yield from (f"[loading] {protocol}: {key}" for key in cls.model_fields)
    result = bondsim.simulate(bondsim.load_case(FILES / "case.toml"))
    record, fit = bondsim.read_record(FILES / "test.csv"), bondsim.fit(FILES / "fit.toml")
    for thing in (result, record, fit):
        yield from (f"bondsim.{type(thing).__name__}.{key}" for key in vars(thing) if key[0] != "_")
    tables = {
        "history": result.history,
        "profile": result.peak_profile.table,
        "fit": fit.comparison,
    }
    yield from (f"column of {name}: {column}" for name, table in tables.items() for column in table)


def shown_imports():
    """Yield each name that the manual imports or runs, or that an earlier one did."""
    text = "\n".join(path.read_text(encoding="utf-8") for path in MANUAL)
    names = set(re.findall(r"python -m (bondsim[\w.]*)", text))
    for module, imported in re.findall(r"from (bondsim[\w.]*) import ([\w, ]+)", text):
        names |= {f"{module}.{name.strip()}" for name in imported.split(",")}
    # A name stays pinned when the manual stops showing it.
    pinned = PINNED.read_text(encoding="utf-8").splitlines()
    names |= {line.removeprefix("import ") for line in pinned if line.startswith("import ")}
    for name in names:
        value = pkgutil.resolve_name(name)
        yield f"import {name}"
        if inspect.isclass(value):
            yield from members(name, value) if name.count(".") > 2 else ()
        elif inspect.isfunction(value):
            yield from parameters(name, value)


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"$ {name}"
        yield from (
            f"$ {name} {flag}" for one in command.params for flag in one.opts if flag[0] == "-"
        )


def keys(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}/{key}"
            yield from keys(inner, f"{path}/{key}")
    for inner in value if isinstance(value, list) else ():
        yield from keys(inner, f"{path}[]")


def answer(command, *options):
    file = [str(FILES / COMMANDS[command])] if COMMANDS[command] else []
    done = CliRunner().invoke(app, [command, *file, *options, "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def json_keys():
    for command in COMMANDS:
        for options in OPTIONS.get(command, [[]]):
            yield from keys(answer(command, *options), f"json {command}")


def surface():
    return {*python_names(), *shown_imports(), *flags(), *json_keys()}


if __name__ == "__main__":
    # Lines are only ever added: one that is gone is a broken promise.
    earlier = PINNED.read_text(encoding="utf-8").splitlines() if PINNED.exists() else []
    PINNED.write_text("\n".join(sorted(surface() | set(earlier))) + "\n", encoding="utf-8")
