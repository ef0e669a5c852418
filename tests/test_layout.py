"""Imports run one way, down some layers, and never in a circle."""

import ast
import graphlib
import re

import korobov_rs as kr
import pytest
from helpers import ROOT, TESTS

PYTHON, RUST = ROOT / "python" / "korobov_rs", ROOT / "rust" / "core" / "src"

# A subject's objects lie low and its searches high, so a module may rank apart from its folder.
PYTHON_LAYERS = [
    "__main__ cli",
    "__init__ plot",
    "_experiments _unions/study",
    "qmc _discrepancy/star",
    "_designs _nets/lattices _nets/rows _nets/star_generator _unions/optimize",
    "_io",
    "_designs/result",
    "_io/space",
    "_io/tables",
    "_io/xlsx",
    "_discrepancy",
    "lddata _unions/spread",
    "_nets",
    "_unions gf2 theory walsh",
    "_base _core _moved",
]
RUST_LAYERS = [
    "lib",
    "brute_force",
    "search region projections moments",
    "discrepancy nets",
    "unions",
    "base",
]


def home(path, suffix, package):
    """The file that holds the longest leading part of a path of names."""
    for folder in (path, *path.parents):
        for file in (folder.with_suffix(suffix), folder / package, folder.with_suffix(".pyi")):
            if file.exists():
                return file
    return None


def python_imports(file):
    """Those inside functions and those for type checking count too."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            yield from (home(module / alias.name, ".py", "__init__.py") for alias in node.names)


def rust_imports(file):
    own = file.parent if file.stem in ("mod", "lib") else file.with_suffix("")
    text = file.read_text(encoding="utf-8")
    for child in re.findall(r"^(?:pub\S* )?mod (\w+);", text, re.MULTILINE):
        yield home(own / child, ".rs", "mod.rs")
    for start, path in re.findall(r"^use (crate|super)((?:::[a-z_0-9]+)*)", text, re.MULTILINE):
        # The crate's root only passes on the error types.
        if path or start == "super":
            base = RUST if start == "crate" else own.parent
            yield home(base.joinpath(*path.split("::")), ".rs", "mod.rs")


@pytest.mark.parametrize(
    ("root", "pattern", "imports", "layers"),
    [(PYTHON, "*.py", python_imports, PYTHON_LAYERS), (RUST, "*.rs", rust_imports, RUST_LAYERS)],
    ids=["python", "rust"],
)
def test_imports_run_one_way(root, pattern, imports, layers):
    depths = {name: depth for depth, names in enumerate(layers) for name in names.split()}

    def depth(file):
        module = file.relative_to(root).with_suffix("")
        names = (path.as_posix() for path in (module, *module.parents))
        return next(depths[name] for name in names if name in depths)

    graph = {file: set(imports(file)) for file in root.rglob(pattern)}
    assert sum(map(len, graph.values())) > len(graph)
    assert [(a, b) for a in graph for b in graph[a] if depth(b) < depth(a)] == []
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize("file", sorted((PYTHON / "cli").glob("*.py")), ids=lambda file: file.name)
def test_the_command_line_uses_public_names_alone(file):
    """Beside those it has only the plumbing of `_base`, which knows no points."""
    assert {home.parent.name for home in python_imports(file)} <= {"cli", "_base"}
    text = file.read_text(encoding="utf-8")
    assert not re.search(r"from korobov_rs(?!\.qmc import [A-Z])", text)
    assert "import korobov_rs." not in text
    for node in ast.walk(ast.parse(text)):
        if not isinstance(node, ast.Attribute):
            continue
        owner = ast.unparse(node.value)
        if owner == "kr":
            assert node.attr in kr.__all__
        elif owner != "self":
            assert node.attr in ("_asdict", "__name__") or not node.attr.startswith("_")


def test_the_tests_have_the_folders_of_the_package():
    folders = {file.parent.name.lstrip("_") for file in PYTHON.glob("*/__init__.py")}
    assert {file.parent.name for file in TESTS.glob("*/test_*.py")} == folders
    assert len(folders) <= 9


def test_only_the_command_line_names_its_flags():
    flag = re.compile(r"[( ]--(?!upgrade)[a-z]")
    files = [*PYTHON.rglob("*.py"), *RUST.rglob("*.rs")]
    naming = [file for file in files if flag.search(re.sub("//.*", "", file.read_text("utf-8")))]
    assert {file.parent.name for file in naming} == {"cli"}
