"""Writing small input files in memory, and reading them as a run would."""

import io
import re
import tarfile
import zipfile
from fractions import Fraction

import yaml

from harness.formats.graphs.arcs import GraphOptions
from harness.formats.graphs.read import read_graph
from harness.formats.read_table import read_table
from harness.formats.source import Source
from harness.formats.table import TableOptions


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(files):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    return saved(write)


def tarred(files):
    def write(file):
        with tarfile.open(fileobj=file, mode="w") as archive:
            for name, text in files.items():
                entry = tarfile.TarInfo(name)
                entry.size = len(text)
                archive.addfile(entry, io.BytesIO(text.encode()))

    return saved(write)


def source(content, file="input"):
    return Source(file, content.encode() if isinstance(content, str) else content, "")


def graph_of(content, file="input", **options):
    """Each pair of labels with its weight, and the line that describes the reading."""
    graph, line = read_graph(source(content, file), GraphOptions(**options))
    arcs = zip(graph.edges.tails, graph.edges.heads, graph.edges.weights, strict=True)
    return {frozenset([graph.labels[u], graph.labels[v]]): w for u, v, w in arcs}, line


def table_of(content, file="input", **options):
    """The rows as fractions, the table, and the line that describes the reading."""
    table, line = read_table(source(content, file), TableOptions(**options))
    return (table.values.real * Fraction(1, table.values.denominator)).tolist(), table, line


def pairs(arcs):
    """What `graph_of` gives for these pairs, each with or without a weight."""
    return {frozenset(map(str, arc[:2])): arc[2] if arc[2:] else 1 for arc in arcs}


def advice(error):
    """The settings on each line of a message that offers some, as keyword arguments."""
    offers = (
        re.findall(r"experiment\.read\.(\w+)=([^\s;]+)", line) for line in str(error).split("\n")
    )
    return [{key: yaml.safe_load(value) for key, value in offer} for offer in offers if offer]
