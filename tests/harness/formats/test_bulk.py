"""The fast path for long edge lists gives what the loop over rows gives, or steps aside."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from harness.errors import InputError
from harness.formats.graphs import bulk, delimited, dimacs, matrices
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.read import read_graph
from harness.formats.source import Source
from tests.files import saved
from tests.oracles import laplacian

MARKET = "%%MatrixMarket matrix coordinate "
RNG = np.random.default_rng(0)
ARCS = list(
    zip(
        *RNG.integers(1, 90, (2, 1500)).tolist(),
        (10 ** RNG.uniform(-3, 3, 1500)).tolist(),
        strict=True,
    )
)


def outcome(text):
    try:
        graph, line = read_graph(Source("g", text.encode(), ""), GraphOptions())
    except InputError as error:
        return str(error)
    return line, graph.labels, graph.edges.keys().tolist(), graph.edges.weights.tolist()


@pytest.mark.parametrize(
    ("top", "template", "tail", "is_fast"),
    [
        ("", "{} {} {:.6f}", "", True),
        ("# note\n", "{}\t{}\t{!r}", "\n\n", True),
        ("weight,to,from\n", "{2:.3e},{1},{0}", "", True),
        ("", "{} {}", "", True),
        ("", "{} {} {:.3f} 1247658439", "", True),
        ("", "{} {} {:.6f}", "007 7 1\n", False),
        ("id,from,to\n", "e,{},{}", "#e,4000,5000\n", False),
        ("", "{} {} {:.6f}", "-0 0 1\n", False),
        ("", "{} {} {:.6f}", "1 2 0\n91 92 0\n93 93 1\n", True),
        ("", "{} {} {:.6f}", "1 2 1e-400\n", False),
        ("% sym positive\n", "{} {}", "", True),
        ("% asym positive\n", "{} {}", "", True),
        ("user,item,rating\n", "{},{},{!r}", "", True),
        ("p sp 99 1500\n", "a {} {} {!r}", "", True),
        (MARKET + "real general\n99 99 1500\n", "{} {} {!r}", "", True),
        (MARKET + "real general\n99 99 1501\n", "{} {} {!r}", "1 2 -3\n", True),
        (MARKET + "real general\n99 99 1501\n", "{} {} {!r}", "1 100 3\n", True),
        (MARKET + "real symmetric\n99 99 1500\n", "{} {} {!r}", "", True),
        (MARKET + "pattern general\n99 99 1500\n", "{} {}", "", True),
        ("", "{} {} {:.6f}", "1 2 -3\n", False),
        ("", "{} {} {:.6f}", "1 2 nan\n", False),
        ("", "{} {} {:.6f}", "1 2\n", False),
        ("", "{} {} {:.6f}", "1 2 3 4\n", False),
        ("", "{} {} {:.6f}", "# a comment\n", False),
        ("", "{} {} {:.6f}", "1 99999999999999999999 3\n", False),
    ],
)
def test_both_paths_agree(monkeypatch, top, template, tail, is_fast):
    text = top + "".join(template.format(*arc) + "\n" for arc in ARCS) + tail
    slow, taken = outcome(text), []

    def spy(*arguments, **keywords):
        taken.append(bulk.read_in_bulk(*arguments, **keywords))
        return taken[0]

    monkeypatch.setattr(bulk, "_LEAST_LENGTH", 0)
    monkeypatch.setattr(bulk, "_PIECE", 12_000)
    for module in (delimited, dimacs, matrices):
        monkeypatch.setattr(module, "read_in_bulk", spy)
    assert outcome(text) == slow
    assert (taken[0] is not None) == is_fast


@pytest.mark.parametrize("of", [np.asarray, laplacian])
def test_both_paths_agree_on_half_a_symmetric_matrix(monkeypatch, of):
    upper = np.triu(RNG.integers(0, 4, (9, 9)), 1)
    text = saved(lambda file: scipy.io.mmwrite(file, scipy.sparse.coo_array(of(upper + upper.T))))
    slow = outcome(text.decode())
    monkeypatch.setattr(bulk, "_LEAST_LENGTH", 0)
    monkeypatch.setattr(matrices.Arcs, "add", None)  # the loop must not be needed
    assert outcome(text.decode()) == slow
    assert slow[3] == upper[upper > 0].tolist()
