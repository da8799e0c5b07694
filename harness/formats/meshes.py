"""The points of a mesh in OBJ, OFF or text PLY. Its faces are set aside."""

import re
from collections.abc import Iterator
from itertools import islice

from harness.errors import InputError
from harness.formats.cells import Typed
from harness.formats.framing import Frame
from harness.formats.source import Line, Source, filled_lines
from harness.formats.table import Reading, Row, TableOptions, counted
from polynomials.exact.arrays import MAX_ENTRIES
from polynomials.limits import require_at_most

_OBJ_WORDS = {"v", "vn", "vt", "vp", "f", "l", "p", "o", "g", "s", "usemtl", "mtllib"}
_OFF = re.compile(r"(?:ST)?C?N?OFF\s*((?:[0-9]{1,15}\s*){2,3})?")
_AXES = ["x", "y", "z"]
_SAMPLE_LINES, _SAMPLE_LENGTH = 100, 100_000


def mesh_format(source: Source, text: str) -> str | None:
    lines = filled_lines(text[:_SAMPLE_LENGTH], comments=("#",))
    opening = [line for _, line in islice(lines, _SAMPLE_LINES)]
    if not opening:
        return None
    if opening[0] == "ply":
        return "PLY"
    if _OFF.fullmatch(opening[0][:100]):
        return "OFF"
    words = [line.split(maxsplit=1)[0] for line in opening]
    is_obj = source.plain_name.endswith(".obj") or (
        set(words) <= _OBJ_WORDS and words.count("v") >= 3
    )
    return "OBJ" if is_obj and set(words) & _OBJ_WORDS else None


def read_points(form: str, text: str, options: TableOptions, reading: Reading) -> Frame:
    lines = filled_lines(text, options.skip_lines, ("#",))
    points, faces = {"OBJ": _obj, "OFF": _off, "PLY": _ply}[form](lines)
    reading.form.append(f"the points of a mesh in {form}")
    if faces:
        reading.set_aside.append(counted(faces, "face"))
    for row in points:
        if len(row.cells) < len(_AXES):
            raise InputError(f"line {row.line}: a point needs three coordinates")
    if any(len(row.cells) > len(_AXES) for row in points):
        reading.set_aside.append("the points' further values, such as colours")
    return Frame(_AXES, [Row(row.line, list(map(Typed, row.cells[:3]))) for row in points])


def _obj(lines: Iterator[Line]) -> tuple[list[Row], int]:
    points, faces = [], 0
    for number, line in lines:
        word, *cells = line.partition("#")[0].split(maxsplit=5)
        faces += word == "f"
        if word == "v":
            points.append(Row(number, cells))
            require_at_most("the number of entries", 3 * len(points), MAX_ENTRIES)
    return points, faces


def _off(lines: Iterator[Line]) -> tuple[list[Row], int]:
    number, first = next(lines, (1, ""))
    sizes = first.partition("OFF")[2].split() or next(lines, (0, ""))[1].split()
    if not re.fullmatch("[0-9]{1,15} [0-9]{1,15}", " ".join(sizes[:2])):
        raise InputError(f"line {number} is not followed by the numbers of points and faces")
    return _next_rows(lines, int(sizes[0])), int(sizes[1])


def _ply(lines: Iterator[Line]) -> tuple[list[Row], int]:
    counts, properties = dict[str, int](), list[str]()
    for _, line in lines:
        if element := re.fullmatch(r"element\s+(\S+)\s+([0-9]{1,15})", line):
            counts[element[1]] = int(element[2])
        elif line.startswith("property") and list(counts) == ["vertex"]:
            properties.append(line.split()[-1])
        elif line == "end_header":
            break
    if properties[:3] != _AXES:
        raise InputError("the PLY file does not start with vertices that have x, y and z")
    return _next_rows(lines, counts["vertex"]), counts.get("face", 0)


def _next_rows(lines: Iterator[Line], count: int) -> list[Row]:
    require_at_most("the number of entries", 3 * count, MAX_ENTRIES)
    rows = [Row(number, line.split(maxsplit=4)) for number, line in islice(lines, count)]
    if len(rows) < count:
        raise InputError(f"the file is cut short: it has {len(rows):,} of {count:,} points")
    return rows
