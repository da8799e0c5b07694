"""Measurements on open questions.

The papers leave some questions open. No finite run can settle them, so this experiment gives no
verdicts. It builds the best answers that it can, measures each from what was stored, and shows the
trend. Kappa is the ratio of the largest to the least eigenvalue of a sparsifier, relative to what
it approximates, so 1 is perfect.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from harness.context import Context
from harness.errors import InputError, require_between, require_some_of
from harness.formats.graph_or_table import read_either
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.table import Table
from harness.topics.conjectures import cover_study, ramanujan_study, split_study, weights_study
from harness.witness import Witness

READS_INPUT = True
_STUDIES = ("ramanujan", "weights", "cover", "split")


@dataclass
class Settings:
    studies: list[str]
    graph: bool | None
    max_work: float
    ramanujan: ramanujan_study.Settings
    weights: weights_study.Settings
    cover: cover_study.Settings
    split: split_study.Settings
    read: GraphOptions

    def __post_init__(self) -> None:
        require_some_of("experiment.studies", self.studies, _STUDIES)
        require_between("experiment.max_work", self.max_work, 0, 10**6)


def run(settings: Settings, context: Context) -> Iterator[Witness[Any]]:
    studies = _generated if context.source is None else _on_input
    for name, witnesses in studies(settings, context).items():
        if name in settings.studies:
            yield from witnesses


def _generated(settings: Settings, context: Context) -> dict[str, Iterator[Witness[Any]]]:
    """Each study, not yet started."""
    return {
        "ramanujan": ramanujan_study.generated(settings.ramanujan, context, settings.max_work),
        "weights": weights_study.generated(settings.weights, context, settings.max_work),
        "cover": cover_study.generated(settings.cover, context, settings.max_work),
        "split": split_study.generated(settings.split, context),
    }


def _on_input(settings: Settings, context: Context) -> dict[str, Iterator[Witness[Any]]]:
    """Each study that suits the input, not yet started."""
    name, file = context.read(partial(read_either, is_graph=settings.graph), settings.read)
    terms = file.values if isinstance(file, Table) else file.edges
    studies: dict[str, Iterator[Witness[Any]]] = {
        "weights": weights_study.on_input(name, terms, settings.weights, context, settings.max_work)
    }
    if isinstance(file, Table):
        studies["cover"] = cover_study.on_input(
            name, file, settings.cover, context, settings.max_work
        )
        studies["split"] = split_study.on_input(name, file.values, context)
    if not studies.keys() & set(settings.studies):
        kind = "table" if isinstance(file, Table) else "graph"
        raise InputError(
            f"{name} is a {kind}, so experiment.studies needs one of {', '.join(studies)}"
        )
    return studies
