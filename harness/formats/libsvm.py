"""libsvm's files: on each line a label, and then `feature:value` for what is not zero."""

import re
from collections.abc import Iterator
from itertools import islice

from harness.errors import InputError
from harness.formats.matrix_market import Entry, MatrixMarket, Number
from harness.formats.source import Source, filled_lines
from harness.formats.table import Reading, TableOptions

_LABEL = r"[-+0-9.,eE]++"
_LINE = re.compile(rf"(?:{_LABEL}(?:\s++|$))?(?:qid:\d++\s*+)?((?:[0-9]{{1,15}}:[^\s:]++\s*+)*+)")
_CLOCK = re.compile(r"[0-2]?[0-9]:[0-5][0-9]")
_ENDINGS = (".libsvm", ".svm", ".svmlight")
_SAMPLE_LINES, _SAMPLE_LENGTH = 20, 100_000


def is_libsvm(source: Source, text: str) -> bool:
    if len(text) > _SAMPLE_LENGTH:
        text = text[:_SAMPLE_LENGTH].rpartition(" ")[0]
    opening = islice(filled_lines(text, comments=("#",)), _SAMPLE_LINES)
    matches = [_LINE.fullmatch(line.partition("#")[0]) for _, line in opening]
    pairs = [pair for match in matches if match for pair in match[1].split()]
    # A number and a time of day look the same.
    is_clear = source.plain_name.endswith(_ENDINGS) or not all(map(_CLOCK.fullmatch, pairs))
    return all(matches) and bool(pairs) and is_clear


def read_libsvm(
    text: str, number: Number, options: TableOptions, reading: Reading
) -> tuple[MatrixMarket, int]:
    """The features, and the number that the file gives the first of them."""

    def rows() -> Iterator[tuple[int, dict[int, str]]]:
        for at, line in filled_lines(text, options.skip_lines, ("#",)):
            if not (match := _LINE.fullmatch(line.partition("#")[0])):
                raise InputError(f"line {at} is not like libsvm's 'label 1:value 2:value'")
            pairs = [pair.split(":", 1) for pair in match[1].split()]
            features = {int(feature): value for feature, value in pairs}
            if len(features) < len(pairs):
                raise InputError(f"line {at} gives a feature twice")
            yield at, features

    height, base, last = 0, 1, 0
    for _, features in rows():
        height, base, last = height + 1, min([base, *features]), max([last, *features])
    entries = (
        Entry(at, row, feature - base, number(at, value), 0)
        for row, (at, features) in enumerate(rows())
        for feature, value in features.items()
    )
    reading.form.append(f"libsvm, features from {base}")
    reading.set_aside.append("the labels")
    return MatrixMarket((height, last + 1 - base), "real", "general", entries), base
