"""The constructions: arrays in, frozen answers out. `harness.verify` checks the answers."""

from algorithms.barrier.engine import History
from algorithms.covariance import CovarianceBarriers
from algorithms.descent import Outcome, find_outcome
from algorithms.entries import sample_entries
from algorithms.graphs import (
    GraphSparsifier,
    sparsify_graph,
    sparsify_hypergraph,
    sparsify_with_costs,
)
from algorithms.resistances import effective_resistances
from algorithms.sampling import sample_by_leverage
from algorithms.sparsifiers import Sparsifier, bss, dual_set, sparsify_psd
from algorithms.weaver import Partition, weaver_partition

__all__ = [
    "CovarianceBarriers",
    "GraphSparsifier",
    "History",
    "Outcome",
    "Partition",
    "Sparsifier",
    "bss",
    "dual_set",
    "effective_resistances",
    "find_outcome",
    "sample_by_leverage",
    "sample_entries",
    "sparsify_graph",
    "sparsify_hypergraph",
    "sparsify_psd",
    "sparsify_with_costs",
    "weaver_partition",
]
