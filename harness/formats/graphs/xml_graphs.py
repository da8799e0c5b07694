"""GraphML and GEXF, streamed through expat.

networkx's readers hold the whole document, keep no line numbers, and refuse mixed graphs.
"""

import re
from collections.abc import Iterator
from xml.parsers import expat

from harness.errors import InputError
from harness.formats.graphs.arcs import GraphFile, GraphOptions, GraphReading
from harness.formats.graphs.elements import Attributes, Element, assemble

# expat starts an unfinished tag again with each piece, so small pieces cost quadratic time.
_PIECE = 2**20
_MAX_DEPTH = 1_000
_LONGEST_VALUE = 10_000


def is_graphml(text: str) -> bool:
    return re.search(r"<(\w+:)?graphml\b", text[:10_000]) is not None


def is_gexf(text: str) -> bool:
    return re.search(r"<(\w+:)?gexf\b", text[:10_000]) is not None


def read_graphml(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    return assemble(_GraphML().elements(text), options, reading, has_labels=False)


def read_gexf(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    return assemble(_Gexf().elements(text), options, reading, has_labels=True)


class _Document:
    """What the two formats share: nodes and edges, and attributes that are declared by a key."""

    def __init__(self) -> None:
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._open_tag, self._close_tag
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._characters, self._entity
        self._names: dict[str, str] = {}
        self._defaults: Attributes = {}
        self._open: list[Element] = []
        self._done: list[Element] = []
        self._key, self._text = "", ""
        self._graphs = self._depth = 0
        self._is_undirected = [True]  # of each graph that is open

    def elements(self, text: str) -> Iterator[Element]:
        # The text is decoded already, so its declaration of an encoding must not be obeyed.
        opening = re.match(r"\s*+(<\?xml[^>]*>)?", text)
        start = opening.end() if opening else 0
        body = "\n" * text.count("\n", 0, start) + text[start:]
        try:
            for at in range(0, len(body), _PIECE):
                self._parser.Parse(body[at : at + _PIECE], at + _PIECE >= len(body))
                yield from self._done
                self._done.clear()
        except expat.ExpatError as error:
            raise InputError(f"the XML is damaged or cut short: {error}") from None

    def _is_undirected_by(self, tag: str, attributes: dict[str, str]) -> bool | None:
        """What a graph's or an edge's own attributes say, if anything."""
        raise NotImplementedError

    def _other_tag(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def _open_tag(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line, self._text = tag.rpartition(":")[2], self._parser.CurrentLineNumber, ""
        self._depth += 1
        self._graphs += tag == "graph" and not self._open
        if tag == "hyperedge" or self._graphs > 1:
            raise InputError(f"line {line}: hyperedges and second graphs are not read")
        if self._depth > _MAX_DEPTH:
            raise InputError(f"line {line}: the tags are nested more than {_MAX_DEPTH:,} deep")
        if tag not in ("graph", "node", "edge"):
            self._other_tag(tag, attributes)
            return
        stated = self._is_undirected_by(tag, attributes)
        is_undirected = self._is_undirected[-1] if stated is None else stated
        if tag == "graph":
            self._is_undirected.append(is_undirected)
        else:
            values = {name: (line, value) for name, value in attributes.items()}
            self._open.append(Element(tag, line, values, self._defaults, is_undirected))

    def _close_tag(self, tag: str) -> None:
        tag, self._depth = tag.rpartition(":")[2], self._depth - 1
        if tag == "graph":
            self._is_undirected.pop()
        elif tag in ("node", "edge"):
            self._done.append(self._open.pop())
        elif tag == "default" and self._key:
            self._defaults[self._key] = self._parser.CurrentLineNumber, self._text.strip()
        elif tag == "data":
            self._set(self._text.strip())

    def _set(self, value: str) -> None:
        if self._open and self._key not in ("", "id", "source", "target"):
            self._open[-1].attributes[self._key] = self._parser.CurrentLineNumber, value

    def _characters(self, text: str) -> None:
        # Only weights are taken from text, and a cut one is still too long to be a number.
        if len(self._text) < _LONGEST_VALUE:
            self._text = (self._text + text).lstrip()

    def _entity(self, *_: object) -> None:
        raise InputError("XML entity declarations are not read")


class _GraphML(_Document):
    def _is_undirected_by(self, tag: str, attributes: dict[str, str]) -> bool | None:
        stated = attributes.get("edgedefault" if tag == "graph" else "directed")
        return None if stated is None else stated not in ("directed", "true", "1")

    def _other_tag(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "key":
            is_for_edges = attributes.get("for", "all") in ("edge", "all")
            name = attributes.get("attr.name", attributes.get("id", "")).lower()
            self._key = name if is_for_edges else ""
            if is_for_edges:
                self._names[attributes.get("id", "")] = name
        elif tag == "data":
            key = attributes.get("key", "")
            self._key = self._names.get(key, key.lower())


class _Gexf(_Document):
    _is_for_edges = False

    def _is_undirected_by(self, tag: str, attributes: dict[str, str]) -> bool | None:
        stated = attributes.get("defaultedgetype" if tag == "graph" else "type")
        return None if stated is None else stated != "directed"

    def _other_tag(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "attributes":
            self._is_for_edges = attributes.get("class") == "edge"
        elif tag == "attribute":
            self._key = attributes.get("title", "").lower() if self._is_for_edges else ""
            if self._is_for_edges:
                self._names[attributes.get("id", "")] = self._key
        elif tag == "attvalue" and self._open and self._open[-1].kind == "edge":
            key = attributes.get("for", attributes.get("id", ""))
            self._key = self._names.get(key, key.lower())
            is_dated = not {"start", "end", "timestamp"}.isdisjoint(attributes)
            if is_dated and self._key in self._open[-1].attributes:
                self._set("changing over time")
            else:
                self._set(attributes.get("value", ""))
