"""The nodes and edges of GML, GraphML and GEXF, which all have attributes by name."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from harness.errors import InputError
from harness.formats.graphs.arcs import Arcs, GraphFile, GraphOptions, GraphReading, read_weight
from harness.formats.table import SETTING

_STRUCTURE = {"source", "target", "id", "key", "directed", "type"}

# For each attribute's name, its line and its text.
Attributes = dict[str, tuple[int, str]]


@dataclass(slots=True)
class Element:
    """A node or an edge. `defaults` are the attributes that the file declares for all."""

    kind: str
    line: int
    attributes: Attributes = field(default_factory=dict)
    defaults: Attributes = field(default_factory=dict)
    is_undirected: bool = False

    def get(self, name: str) -> tuple[int, str] | None:
        return self.attributes.get(name) or self.defaults.get(name)

    def text(self, name: str) -> str:
        if name not in self.attributes:
            raise InputError(f"line {self.line}: the {self.kind} has no {name}")
        return self.attributes[name][1]


def assemble(
    elements: Iterator[Element], options: GraphOptions, reading: GraphReading, *, has_labels: bool
) -> GraphFile:
    """With `has_labels`, the nodes' labels are their names, if they tell the nodes apart."""
    wanted = ["weight", "value"] if options.weight is None else [str(options.weight).lower()]
    arcs, labels = Arcs(reading), dict[str, str]()
    used, others = set[str](), set[str]()
    for element in elements:
        if element.kind == "node":
            labels[element.text("id")] = element.attributes.get("label", (0, ""))[1]
            continue
        weight = None
        for name in wanted:
            if attribute := element.get(name):
                weight = read_weight(*attribute)
                used.add(name)
                break
        ends = element.text("source"), element.text("target")
        arcs.add(element.line, *ends, weight, is_undirected=element.is_undirected)
        others.update(element.attributes)
    if used:
        reading.weights = f"weights in the attribute {' or '.join(map(repr, sorted(used)))}"
    elif options.weight not in (None, "none"):
        raise InputError(f"no edge has the attribute that {SETTING}.weight={options.weight} names")
    if others := others - used - _STRUCTURE:
        reading.set_aside.append(f"the edge attributes {[key[:40] for key in sorted(others)[:5]]}")
    graph = arcs.named_graph(declared=len(labels), add_parallel=options.weight != "none")
    return graph.renamed([labels.get(name, "") for name in graph.labels]) if has_labels else graph
