"""The fast path for long edge lists gives what the loop over rows gives, or steps aside."""

import numpy as np
import pytest

from harness.errors import InputError
from harness.formats.graphs import bulk, edge_list
from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.read import read_graph
from harness.formats.source import Source

RNG = np.random.default_rng(0)
ARCS = list(
    zip(
        *RNG.integers(0, 90, (2, 1500)).tolist(),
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
        ("", "{} {} {:.6f}", "1 2 0\n", False),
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

    def spy(*arguments):
        taken.append(bulk.read_in_bulk(*arguments))
        return taken[0]

    monkeypatch.setattr(bulk, "_LEAST_LENGTH", 0)
    monkeypatch.setattr(bulk, "_PIECE", 3000)
    monkeypatch.setattr(edge_list, "read_in_bulk", spy)
    assert outcome(text) == slow
    assert (taken[0] is not None) == is_fast
