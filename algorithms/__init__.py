"""The constructions: arrays in, frozen answers out. `harness.verify` checks the answers."""

from algorithms.barrier.engine import History
from algorithms.columns.invertibility import InvertibleColumns, restricted_invertibility
from algorithms.columns.selection import ColumnSelection, select_columns
from algorithms.covariance import CovarianceBarriers
from algorithms.descent import Outcome, find_outcome
from algorithms.entries import sample_entries
from algorithms.graphs import (
    GraphSparsifier,
    sparsify_graph,
    sparsify_hypergraph,
    sparsify_with_costs,
)
from algorithms.john.body import ContactPoints, contact_points
from algorithms.john.ellipsoid import Ellipsoid, minimum_ellipsoid
from algorithms.partitions.paving import Paving, pave
from algorithms.partitions.weaver import GraphSplit, Partition, split_graph, weaver_partition
from algorithms.resistances import effective_resistances
from algorithms.sampling import sample_by_leverage
from algorithms.sparsifiers import Sparsifier, bss, dual_set, sparsify_psd

__all__ = [
    "ColumnSelection",
    "ContactPoints",
    "CovarianceBarriers",
    "Ellipsoid",
    "GraphSparsifier",
    "GraphSplit",
    "History",
    "InvertibleColumns",
    "Outcome",
    "Partition",
    "Paving",
    "Sparsifier",
    "bss",
    "contact_points",
    "dual_set",
    "effective_resistances",
    "find_outcome",
    "minimum_ellipsoid",
    "pave",
    "restricted_invertibility",
    "sample_by_leverage",
    "sample_entries",
    "select_columns",
    "sparsify_graph",
    "sparsify_hypergraph",
    "sparsify_psd",
    "sparsify_with_costs",
    "split_graph",
    "weaver_partition",
]
