"""GML and GraphML. They are parsed here, not by networkx, so that every edge keeps its line."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from harness.errors import InputError
from harness.formats.graphs.arcs import Arcs, GraphFile, GraphOptions, GraphReading, read_weight
from harness.formats.table import SETTING

GML = re.compile(r'(^|"\s)\s*graph\s*\[', re.MULTILINE | re.IGNORECASE)
_TOKEN = re.compile(r'\n|#.*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"')


@dataclass(slots=True)
class _Element:
    """A node or an edge. Each attribute has its line and its text."""

    kind: str
    line: int
    attributes: dict[str, tuple[int, str]] = field(default_factory=dict)

    def text(self, name: str) -> str:
        if name not in self.attributes:
            raise InputError(f"line {self.line}: the {self.kind} has no {name}")
        return self.attributes[name][1]


def read_gml(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    return _assemble(_gml_elements(text), options, reading, has_labels=True)


def read_graphml(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    return _assemble(_GraphML().elements(text), options, reading, has_labels=False)


def _assemble(
    elements: Iterator[_Element], options: GraphOptions, reading: GraphReading, *, has_labels: bool
) -> GraphFile:
    wanted = ["weight", "value"] if options.weight is None else [str(options.weight).lower()]
    arcs, labels, others = Arcs(reading), dict[str, str](), set[str]()
    for element in elements:
        if element.kind == "node":
            labels[element.text("id")] = element.attributes.get("label", (0, ""))[1]
            continue
        name = next((name for name in wanted if name in element.attributes), None)
        weight = None if name is None else read_weight(*element.attributes[name])
        arcs.add(element.line, element.text("source"), element.text("target"), weight)
        others.update(key for key in element.attributes if key != name)
    if others := others - {"source", "target", "id", "key"}:
        reading.set_aside.append(f"the edge attributes {sorted(others)[:5]}")
    if options.weight not in (None, "none") and not arcs.is_weighted:
        raise InputError(f"no edge has the attribute that {SETTING}.weight={options.weight} names")
    graph = arcs.named_graph(declared=len(labels))
    # GML's ids are only numbers. Its labels are the names, if they tell the vertices apart.
    names = [labels.get(identity, "") for identity in graph.labels]
    is_usable = has_labels and all(names) and len(set(names)) == len(names)
    return GraphFile(graph.edges, names) if is_usable else graph


def _gml_elements(text: str) -> Iterator[_Element]:
    line, key, path, graphs = 1, None, list[str](), 0
    element = _Element("", 0)
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n" or token[0] == "#":
            pass
        elif token == '"' or (token == "[" and key is None):
            raise InputError(f"line {line}: a stray {token!r}")
        elif token == "[":
            path.append(key or "")
            key, graphs = None, graphs + (path == ["graph"])
            element = _Element(path[1], line) if len(path) == 2 else element
        elif token == "]":
            if key is not None or not path:
                raise InputError(f"line {line}: {key or 'a bracket'} has no partner")
            if path in (["graph", "node"], ["graph", "edge"]):
                yield element
            path.pop()
        elif key is None:
            key = token.lower()
        else:
            if len(path) == 2:
                element.attributes[key] = line, html.unescape(token.strip('"'))
            key = None
        line += token.count("\n")
    if path or graphs != 1:
        raise InputError(
            "the file is cut short" if path else f"the file has {graphs} graphs, not one"
        )


class _GraphML:
    def __init__(self) -> None:
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._characters, self._entity
        self._names: dict[str, str] = {}
        self._defaults: dict[str, tuple[int, str]] = {}
        self._open: list[_Element] = []
        self._done: list[_Element] = []
        self._key, self._text, self._graphs = "", "", 0

    def elements(self, text: str) -> Iterator[_Element]:
        body = text.lstrip()
        body = re.sub(r"\A<\?xml.*?\?>", "", body, flags=re.DOTALL)
        body = "\n" * text.count("\n", 0, len(text) - len(body)) + body
        try:
            for start in range(0, len(body), 2**16):
                self._parser.Parse(body[start : start + 2**16], start + 2**16 >= len(body))
                yield from self._done
                self._done.clear()
        except expat.ExpatError as error:
            raise InputError(f"the XML is damaged or cut short: {error}") from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line, self._text = tag.rpartition(" ")[2], self._parser.CurrentLineNumber, ""
        self._graphs += tag == "graph" and not self._open
        if tag == "hyperedge" or self._graphs > 1:
            raise InputError(f"line {line}: hyperedges and second graphs are not read")
        if tag == "key" and attributes.get("for", "all") in ("edge", "all"):
            self._key = attributes.get("attr.name", attributes.get("id", "")).lower()
            self._names[attributes.get("id", "")] = self._key
        elif tag in ("key", "data"):
            name = attributes.get("key", "")
            self._key = self._names.get(name, name.lower())
        elif tag in ("node", "edge"):
            own = {name: (line, value) for name, value in attributes.items()}
            self._open.append(_Element(tag, line, self._defaults | own))

    def _end(self, tag: str) -> None:
        tag, value = tag.rpartition(" ")[2], (self._parser.CurrentLineNumber, self._text.strip())
        if tag in ("node", "edge"):
            self._done.append(self._open.pop())
        elif self._key in ("", "id", "source", "target"):
            return
        elif tag == "default":
            self._defaults[self._key] = value
        elif tag == "data" and self._open:
            self._open[-1].attributes[self._key] = value

    def _characters(self, text: str) -> None:
        self._text += text

    def _entity(self, *_: object) -> None:
        raise InputError("XML entity declarations are not read")
