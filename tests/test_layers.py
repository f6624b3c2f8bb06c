"""Imports run one way, from the commands down to the kernel, and never in a circle.

There is one exception. A result imports bondsim.report within the methods that draw, save or show.
"""

import ast
import graphlib
import re
from functools import cache
from pathlib import Path

import pytest

import bondsim

PACKAGE = Path(bondsim.__file__).parent
# A part may import those below it. Within a layer, only the listed imports are allowed.
LAYERS = [
    {"errors"},
    {"extras", "reported"},
    {"cycles", "model", "kernel", "datasets"},
    {"simulation", "records", "case_file"},
    {"calibration", "studies", "design", "axisymmetric", "export"},
    {"validation"},
    {"report"},
    {"app"},
    {"cli"},
    {"__main__"},
]
SIDEWAYS = {
    ("model", "cycles"),
    # A case file may name a record, and the functions that users call take a case's file. So
    # case_file.py lies between records/record.py and those functions.
    ("records", "case_file"),
    ("case_file", "records"),
    ("studies", "calibration"),
    ("export", "calibration"),
}
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer}
FILES = [path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py"]
DRAWS_SAVES_OR_SHOWS = re.compile(
    r"plot(_\w+)?|save|to_json|_write_report|__str__|__repr__|_repr_html_"
)


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def import_statements(node, in_output_method=False):
    """Yield every import at any depth, and whether it is in a method that draws, saves or shows."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import | ast.ImportFrom):
            yield child, in_output_method
        is_method = isinstance(node, ast.ClassDef) and isinstance(child, ast.FunctionDef)
        is_output = is_method and bool(DRAWS_SAVES_OR_SHOWS.fullmatch(child.name))
        yield from import_statements(child, in_output_method or is_output)


@cache
def imported_names(path):
    """Return the dotted names that a file imports from bondsim, but for the one exception."""
    names = []
    for node, in_output_method in import_statements(ast.parse(path.read_text(encoding="utf-8"))):
        prefix = ""
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            prefix = f"{node.module}."
        for name in (prefix + alias.name for alias in node.names):
            top, part, *_ = [*name.split("."), ""]
            excepted = part == "__version__" or (part == "report" and in_output_method)
            if top == "bondsim" and not excepted:
                names.append(name)
    return names


def imported(path):
    """Yield the parts that a file imports; "" for the package's public names."""
    for name in imported_names(path):
        part = [*name.split("."), ""][1]
        yield part if part in HEIGHT else ""


def find_circle(package):
    """Return a circle of files, each of which imports the next; "" if there is none."""
    files = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in sorted(package.rglob("*.py"))
    }
    graph = {}
    for path in files.values():
        modules = (
            name if name in files else name.rpartition(".")[0] for name in imported_names(path)
        )
        graph[path] = sorted({files[module] for module in modules if module in files} - {path})
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return " -> ".join(path.relative_to(package).as_posix() for path in error.args[1][::-1])
    return ""


@pytest.mark.parametrize("part", sorted({part_of(path) for path in FILES}))
def test_a_part_imports_only_what_lies_below_it(part):
    others = {other for path in FILES if part_of(path) == part for other in imported(path)} - {part}
    below = {other for other in HEIGHT if HEIGHT[other] < HEIGHT[part] or (part, other) in SIDEWAYS}
    public = {""} if HEIGHT[part] >= HEIGHT["report"] else set()
    assert others <= (set() if part == "kernel" else below | public)


def test_the_kernel_has_one_way_in():
    assert {part_of(path) for path in FILES if "kernel" in imported(path)} == {
        "kernel",
        "simulation",
    }
    calling = {"bondsim.kernel.entry"}
    users = {path.name for path in FILES if calling & set(imported_names(path))}
    assert users == {"arrays.py", "progress.py"}


def test_only_the_loaders_import_by_name():
    users = {path.name for path in FILES if "import_module" in path.read_text(encoding="utf-8")}
    assert users == {"extras.py"}


def test_no_files_import_each_other_in_a_circle():
    circle = find_circle(PACKAGE)
    assert not circle, f"Each of these files imports the next: {circle}"


@pytest.mark.parametrize(
    ("source", "allowed"),
    [
        ("from bondsim.report import draw", False),
        ("import bondsim.report", False),
        ("from bondsim import report", False),
        ("if TYPE_CHECKING:\n from bondsim.report import draw", False),
        ("def plot():\n from bondsim.report import draw", False),
        ("class Result:\n def summary(self):\n  from bondsim.report import draw", False),
        ("class Result:\n def plot(self):\n  from bondsim.report import draw", True),
    ],
)
def test_a_circle_is_found_wherever_the_import_stands(source, allowed, tmp_path):
    package = tmp_path / "bondsim"
    package.mkdir()
    (package / "report.py").write_text("from bondsim.result import Result")
    (package / "result.py").write_text(source)
    assert find_circle(package) == ("" if allowed else "report.py -> result.py -> report.py")
