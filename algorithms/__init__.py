"""The constructions: arrays in, frozen answers out. `harness.verify` checks the answers."""

from algorithms.descent import Outcome, find_outcome
from algorithms.weaver import Partition, weaver_partition

__all__ = ["Outcome", "Partition", "find_outcome", "weaver_partition"]
