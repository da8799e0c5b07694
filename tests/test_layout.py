"""Data moves one way, so imports do too."""

import ast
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


def reachable(package):
    found = {module for module in PATHS if module.startswith(package)}
    assert found
    while new := set().union(*(IMPORTS.get(module, ()) for module in found)) - found:
        found |= new
    return found


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("polynomials", ("algorithms", "harness", *PRESENTATION)),
        ("algorithms", ("harness", *PRESENTATION)),
        ("harness.verify", ("algorithms", "harness.experiments", "harness.report", *PRESENTATION)),
        ("harness.recheck", ("algorithms", "harness.experiments")),
        ("harness.instances", ("algorithms", "harness.experiments", "harness.report")),
        ("harness.formats", ("algorithms", "harness.experiments", "harness.report")),
        ("harness.report", ("algorithms", "harness.experiments")),
    ],
)
def test_import_directions(package, forbidden):
    found = [module for module in reachable(package) if module.startswith(forbidden)]
    is_shared = package != "polynomials"
    assert not [name for name in found if not (is_shared and name.startswith("algorithms.inputs"))]


def test_there_is_no_import_cycle():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= set(PATHS)
