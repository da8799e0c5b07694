"""GML. networkx's reader refuses repeated edges and undeclared vertices, which are common."""

import html
import re
from collections.abc import Iterator

from harness.errors import InputError
from harness.formats.graphs.arcs import GraphFile, GraphOptions, GraphReading
from harness.formats.graphs.elements import Element, assemble

_OPENING = re.compile(r'(^|"\s)[ \t]*+graph\s*+\[', re.MULTILINE | re.IGNORECASE)
_TOKEN = re.compile(r'#.*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"')
_MAX_DEPTH = 100


def is_gml(text: str) -> bool:
    return _OPENING.search(text[:10_000]) is not None


def read_gml(text: str, options: GraphOptions, reading: GraphReading) -> GraphFile:
    # The key `directed` may come after the edges, and without it a graph is undirected.
    keys = re.finditer(r'"[^"]*"|#.*|\b(directed)\s++"?1\b', text, re.IGNORECASE)
    is_directed = any(match[1] for match in keys)
    return assemble(_elements(text, not is_directed), options, reading, has_labels=True)


def _elements(text: str, is_undirected: bool) -> Iterator[Element]:
    line, position, key, path, graphs = 1, 0, None, list[str](), 0
    element = Element("", 0)
    for match in _TOKEN.finditer(text):
        token = match[0]
        line, position = line + text.count("\n", position, match.start()), match.start()
        if token[0] == "#":
            continue
        if token == '"' or (token == "[" and (key is None or len(path) > _MAX_DEPTH)):
            raise InputError(f"line {line}: a stray {token!r}")
        if token == "[":
            path.append(key or "")
            key, graphs = None, graphs + (path == ["graph"])
            if len(path) == 2:
                element = Element(path[1], line, is_undirected=is_undirected)
        elif token == "]":
            if key is not None or not path:
                raise InputError(f"line {line}: {(key or 'a bracket')[:40]} has no partner")
            if path in (["graph", "node"], ["graph", "edge"]):
                yield element
            path.pop()
        elif key is None:
            key = token.lower()
        else:
            if len(path) == 2:
                element.attributes[key] = line, html.unescape(token.strip('"'))
            key = None
    if path or graphs != 1:
        raise InputError(
            "the file is cut short" if path else f"the file has {graphs} graphs, not one"
        )
