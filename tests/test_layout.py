"""Data moves one way, so imports do too."""

import ast
import fnmatch
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in PATHS else node.module


PATHS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("polynomials", "algorithms", "harness")
    for path in (ROOT / package).rglob("*.py")
}
IMPORTS = {module: set(imports_of(path)) for module, path in PATHS.items()}
PRESENTATION = ("hydra", "omegaconf", "pandas", "matplotlib", "jinja2", "rich", "pathlib")


def reachable(pattern):
    found = set(fnmatch.filter(PATHS, f"{pattern}*"))
    assert found
    while new := set().union(*(IMPORTS.get(module, ()) for module in found)) - found:
        found |= new
    return found


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("polynomials", ("algorithms", "harness", *PRESENTATION)),
        ("algorithms", ("harness", *PRESENTATION)),
        ("harness.verify", ("algorithms", "harness.topics", "harness.report", *PRESENTATION)),
        ("harness.topics.*.witnesses", ("algorithms", "harness.report", "harness.runs")),
        ("harness.topics.*.instances", ("algorithms", "harness.report", "harness.runs")),
        ("harness.runs", ("algorithms", "harness.topics.")),
        ("harness.formats", ("algorithms", "harness.topics", "harness.report", "harness.runs")),
        ("harness.report", ("algorithms", "harness.topics", "harness.runs")),
        ("harness.regression", ("algorithms", "harness.topics", "harness.runs")),
    ],
)
def test_import_directions(package, forbidden):
    found = [module for module in reachable(package) if module.startswith(forbidden)]
    is_shared = package != "polynomials"
    assert not [name for name in found if not (is_shared and name.startswith("algorithms.inputs"))]


def test_there_is_no_import_cycle():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= set(PATHS)


def test_figures_call_no_checker():
    for module in fnmatch.filter(PATHS, "harness.topics.*.figures"):
        nodes = ast.walk(ast.parse(PATHS[module].read_text("utf-8")))
        calls = [ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)]
        called = {call.rpartition(".")[2] for call in calls}
        assert not fnmatch.filter(called, "check*") + fnmatch.filter(called, "*_extremes")
        assert not called & {"judge", "split_norms"}
