"""One way to corrupt each kind of witness."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from harness.formats.witnesses import Arrays


@dataclass(frozen=True)
class Corruption:
    """`change` is applied to one field of an honest witness of a quick run, and breaks `claim`."""

    experiment: str
    witness: str
    field: str
    change: Callable[[Any], Any]
    claim: str
    description: str


def _inside(key: str, change: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda arrays: Arrays(arrays | {key: change(arrays[key])})


def _nudged(coefficients: list[str]) -> list[str]:
    return [str(Fraction(coefficients[0]) + Fraction(1, 10**30)), *coefficients[1:]]


def _one_part(labels: list[int]) -> list[int]:
    return [0] * len(labels)


def _sunk(barriers: np.ndarray) -> np.ndarray:
    return np.r_[barriers[:-1], barriers[-1:, ::-1]]


_NUDGED = "the constant term is off by 1e-30"
CORRUPTIONS = [
    Corruption(
        "kadison_singer", "rank_two_n3_m4", "polynomial", _nudged, "expected_equals_mixed", _NUDGED
    ),
    Corruption("kadison_singer", "input", "polynomial", _nudged, "walk_error", _NUDGED),
    Corruption(
        "kadison_singer",
        "split_real_n2_m42",
        "labels",
        _one_part,
        "partition_norm",
        "one part has every row",
    ),
    Corruption("laguerre", "d4_n5", "polynomial", _nudged, "is_laguerre", _NUDGED),
    Corruption(
        "bss",
        "complete_30",
        "sparsifier",
        lambda h: h.reweighted(h.weights * 0.999),
        "bss_lower",
        "the weights are 0.1% too light",
    ),
    Corruption(
        "psd_sums",
        "low_rank",
        "weights",
        lambda s: [2 * each for each in s],
        "psd_upper",
        "the weights are doubled",
    ),
    Corruption(
        "psd_sums",
        "hypergraph",
        "weights",
        lambda s: [each / 20 for each in s],
        "hypergraph_lower",
        "the weights are a twentieth",
    ),
    Corruption(
        "ramanujan",
        "paley_13",
        "ramanujan",
        lambda graph: graph[1:],
        "is_regular",
        "an edge is missing",
    ),
    Corruption(
        "resistance",
        "cycle",
        "resistances",
        _inside("all_pairs", lambda r: r * 1.000001),
        "resistance_error",
        "the resistances are off by a millionth",
    ),
    Corruption(
        "covariance",
        "gaussian",
        "path_0",
        _inside("barriers", _sunk),
        "barriers_enclose",
        "the last two barriers are exchanged",
    ),
    Corruption(
        "concentration",
        "sample_size_chernoff_frame",
        "trials",
        _inside("failures", np.logical_not),
        "sample_size",
        "successes and failures are exchanged",
    ),
    Corruption(
        "matrix_inequalities",
        "real_3",
        "operands",
        _inside("t", lambda t: t + 50 * np.triu(np.ones(3), 1)),
        "von_neumann",
        "an operand is not Hermitian",
    ),
    Corruption(
        "column_selection",
        "complex_svd",
        "columns",
        lambda columns: columns[:1],
        "stated_error",
        "only one column is left",
    ),
    Corruption(
        "column_selection",
        "complex_trials",
        "trials",
        _inside("sketch", lambda errors: np.tile(10 * errors, 10)),
        "power_scheme_mean",
        "the errors are ten times as large",
    ),
    Corruption(
        "restricted_invertibility",
        "gaussian_eps0.9",
        "columns",
        lambda columns: columns[:-1],
        "invertible_count",
        "one column is missing",
    ),
    Corruption(
        "contact_points",
        "sphere_n2",
        "answer",
        _inside("transform", lambda t: t * (1 + 1e-9)),
        "points_inside",
        "the ellipsoid is a billionth too small",
    ),
    Corruption(
        "weaver",
        "complete_16_r2",
        "labels",
        lambda labels: [2, *labels[1:]],
        "is_partition",
        "an edge is in a third part of two",
    ),
    Corruption(
        "paving",
        "conference",
        "pavings",
        lambda every: {
            name: own | {"parts": 144, "labels": _one_part(own["labels"])}
            for name, own in every.items()
        },
        "paving_by_search",
        "one block is the whole matrix",
    ),
]
