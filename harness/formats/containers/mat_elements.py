"""A look over the tags of a .mat file's variable, before scipy loads it.

scipy trusts them: it crashes on a type that does not exist, and unpacks without limit.
"""

import struct
import zlib
from collections.abc import Iterator

from harness.formats import archives

_HEADER_BYTES, _TAG_BYTES = 128, 8
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
# Classes of array. Cells, structs, objects and functions hold other arrays.
_CONTAINERS, _SPARSE = {1, 2, 3, 16, 17}, 5
_COMPLEX_FLAG = 0x800


def require_sound(content: bytes, place: int) -> None:
    """Of the variable at this place in the file. A damaged one raises `ValueError`."""
    order = {b"IM": "<", b"MI": ">"}.get(content[_HEADER_BYTES - 2 : _HEADER_BYTES])
    if order is None:
        return  # the -v4 format has neither tags nor compression
    start = end = _HEADER_BYTES
    for _ in range(place + 1):
        kind, length = struct.unpack_from(f"{order}II", content, end)
        start, end = end + _TAG_BYTES, end + _TAG_BYTES + length
    body = memoryview(content)[start:end]
    if kind == _COMPRESSED:
        unpacked = zlib.decompressobj().decompress(body, archives.MAX_BYTES + 1)
        archives.require_small(len(unpacked))
        body = memoryview(unpacked)[_TAG_BYTES:]
    _check_array(body, order)


def _check_array(body: memoryview, order: str) -> None:
    if not body:
        return
    (flags,) = struct.unpack_from(f"{order}I", body, _TAG_BYTES)
    is_container, count = flags & 0xFF in _CONTAINERS, 0
    # The flags always take two words, whatever their tag says.
    for kind, data in _elements(body[2 * _TAG_BYTES :], order):
        count += 1
        if count == 1 and not data and not is_container:
            raise ValueError("an array has no shape")
        if kind == _MATRIX and is_container:
            _check_array(data, order)
        elif kind not in _DATA_TYPES:
            raise ValueError(f"it has data of the unknown type {kind}")
    # The shape, the name and the values; then a sparse array's indices, and any imaginary parts.
    needed = 3 + 2 * (flags & 0xFF == _SPARSE) + bool(flags & _COMPLEX_FLAG)
    if count < needed and not is_container:
        raise ValueError("an array lacks some of its parts")


def _elements(body: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + _TAG_BYTES <= len(body):
        kind, length = struct.unpack_from(f"{order}II", body, at)
        at += _TAG_BYTES
        if kind >> 16:  # a small element, whose data is within its tag
            yield kind & 0xFFFF, body[at - 4 : at - 4 + (kind >> 16)]
        else:
            yield kind, body[at : at + length]
            at += length + -length % _TAG_BYTES
