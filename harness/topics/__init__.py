"""One folder a topic: its claims, witnesses, instances, figures, benchmarks and experiments.

An experiment is the module named like its file in conf/experiment/. It has a docstring, which heads
its report; a `Settings` dataclass that validates itself; `READS_INPUT`; and `run(settings,
context)`, which yields witnesses. Each topic's `witnesses.WITNESSES` lists the kinds that it has.
"""

from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harness.witness import Witness


def modules_named(name: str) -> list[ModuleType]:
    """The module of this name from each topic that has one."""
    paths = sorted(Path(__file__).parent.glob(f"*/{name}.py"))
    return [import_module(f"{__name__}.{path.parent.name}.{name}") for path in paths]


def witness_kinds(*outside: ModuleType) -> dict[str, type["Witness[Any]"]]:
    """Every topic's classes of witness, and those of these modules, by their names in files.

    An outside module's come last, so that a kind which we add later does not hide one of theirs.
    """
    modules = [*modules_named("witnesses"), *outside]
    return {kind.kind: kind for module in modules for kind in getattr(module, "WITNESSES", [])}
