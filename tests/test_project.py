"""The promises that the project makes as a whole."""

import ast
import graphlib
import importlib
import inspect
import subprocess
import sys
import zipfile
from importlib.util import resolve_name
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "seir_course"
PUBLIC = ["seir_course", *(f"seir_course.{it}" for it in ("data", "homework", "models", "plots"))]
# From the top down.
FLOORS = [
    {"_cli"},
    {"_lab", "_book", "homework", "start"},
    {"__init__"},
    {"_explorer", "_fitting"},
    {"models"},
    {"_model"},
    {"_simulation", "_analysis", "_diagram"},
    {"_run", "plots", "_figures", "_style"},
    {"_equations", "_declaration", "_expressions", "_progress"},
    {"data"},
]
PARTS = {path.stem for path in PACKAGE.iterdir()}


def imported_parts(path):
    """Name the parts of the package that a file imports, inside its functions too."""
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = ""
            if isinstance(node, ast.ImportFrom):
                start = resolve_name("." * node.level + (node.module or ""), package) + "."
            for alias in node.names:
                top, part, *_ = f"{start}{alias.name}.".split(".")
                if top == "seir_course":
                    yield part if part in PARTS else "__init__"


def test_imports_run_one_way():
    imports = {}
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        imports.setdefault(part, set()).update(set(imported_parts(path)) - {part})
    depth = {part: floor for floor, parts in enumerate(FLOORS) for part in parts}
    assert "_model" in imports["models"]
    assert [(a, b) for a in imports for b in imports[a] if depth[b] < depth[a]] == []
    graphlib.TopologicalSorter(imports).prepare()  # raises if there is a cycle


def public_things():
    for name in PUBLIC:
        module = importlib.import_module(name)
        yield name, module
        for member in module.__all__:
            thing = getattr(module, member)
            if inspect.isfunction(thing) or inspect.isclass(thing):
                yield f"{name}.{member}", thing
            if inspect.isclass(thing):
                for method, function in vars(thing).items():
                    if inspect.isfunction(function) and not method.startswith("_"):
                        yield f"{name}.{member}.{method}", function


def test_every_public_name_has_an_example():
    assert [name for name, thing in public_things() if ">>> " not in (thing.__doc__ or "")] == []


def test_every_other_module_is_private():
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in PACKAGE.rglob("*.py")
    }
    assert {name for name in modules if "._" not in name} == {*PUBLIC, "seir_course.start"}


def test_importing_loads_no_slow_library():
    code = "import sys, seir_course._cli; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "seir_course.models" in loaded
    assert not loaded & {"ipywidgets", "matplotlib", "nbgrader", "pandas", "scipy.stats", "sphinx"}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    builder = WheelBuilder(str(ROOT))
    (path,) = builder.build(directory=str(tmp_path_factory.mktemp("dist")), versions=["standard"])
    with zipfile.ZipFile(path) as archive:
        yield archive


def test_the_wheel_has_the_whole_package_and_no_solutions(wheel):
    names = set(wheel.namelist())
    for path in PACKAGE.rglob("*.*"):
        if not any(part.startswith((".", "__pycache__")) for part in path.relative_to(ROOT).parts):
            assert path.relative_to(ROOT).as_posix() in names
    assert [name for name in names if "instructor" in name] == []
    for name in names:
        assert not name.endswith(".ipynb") or b"BEGIN SOLUTION" not in wheel.read(name), name


def test_the_wheel_lays_out_the_course_away_from_the_repository(wheel, tmp_path):
    wheel.extractall(tmp_path)
    code = "from seir_course import _lab; assert _lab._IN_WHEEL; _lab.lay_out(_lab.Path('mine'))"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    for pattern in ("notebooks/*.ipynb", "notebooks/homework/*.ipynb"):
        laid_out = {path.name for path in (tmp_path / "mine").glob(pattern)}
        assert laid_out
        assert laid_out == {path.name for path in ROOT.glob(pattern)}
