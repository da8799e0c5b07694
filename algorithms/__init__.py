"""The constructions: arrays in, frozen answers out. `harness.verify` checks the answers."""

from algorithms.barrier.engine import History
from algorithms.descent import Outcome, find_outcome
from algorithms.graphs import (
    GraphSparsifier,
    sparsify_graph,
    sparsify_hypergraph,
    sparsify_with_costs,
)
from algorithms.sparsifiers import Sparsifier, bss, dual_set, sparsify_psd
from algorithms.weaver import Partition, weaver_partition

__all__ = [
    "GraphSparsifier",
    "History",
    "Outcome",
    "Partition",
    "Sparsifier",
    "bss",
    "dual_set",
    "find_outcome",
    "sparsify_graph",
    "sparsify_hypergraph",
    "sparsify_psd",
    "sparsify_with_costs",
    "weaver_partition",
]
