"""Reading one cell of text as an exact number."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from harness.errors import InputError
from harness.formats.table import SETTING, Row

MAX_EXPONENT = 400
MAX_LENGTH = 1_000

_MISSING = re.compile(
    r"|[-\u2013\u2014?.]+|[+-]?(nan|inf|infinity|\u221e)|n[./]?a\.?|<na>|null|none|missing"
    r"|n\.?d\.?|[<>]=? ?[0-9.,]+|-?1\.#[a-z]+0*|#(n/[ad]|nv|na|#{2,}|[^\W\d]+(/0)?[!?])",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[+-]?[0-9]*[.,]?[0-9]*([eE][+-]?[0-9]+)?")
_SPELLINGS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
    | {chr(0xFF01 + offset): chr(0x21 + offset) for offset in range(94)}
    | dict.fromkeys("$\u20ac\u00a3\u00a5\u200b\u200e\u200f")
)
_IMAGINARY = re.compile(
    r"(.*?(?<![eEdD]))?\s*([+-]?)\s*([0-9.,/]+(?:[eE][+-]?[0-9]+)?)\s*(?:[ij]|im)"
)


class Typed(str):
    """The text of a cell that a spreadsheet stores as a number. Its decimal mark is a point."""


class Binary(Typed):
    """The text of a float that a file stores in binary. `value` is that float."""

    value: Any

    def __new__(cls, value: Any) -> "Binary":
        cell = super().__new__(cls, value)
        cell.value = value
        return cell


@dataclass(frozen=True)
class Complex:
    real: Fraction
    imag: Fraction

    def as_real_imag(self) -> tuple[Fraction, Fraction]:
        return self.real, self.imag


def _grammar(point: str, groups: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{groups}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    return re.compile(
        rf"[+-]?(?:(?:{whole})(?:[{point}][0-9]*)?|[{point}][0-9]+)(?:[eEdD][+-]?[0-9]{{1,15}})?"
    )


_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}
_TO_PLAIN = {
    "point": str.maketrans("dD", "ee", ",' "),
    "comma": str.maketrans("dD,", "ee.", ".' "),
}


def is_missing(cell: str) -> bool:
    """Empty, or one of the ways in which programs write "no value" or "not finite"."""
    return _MISSING.fullmatch(cell) is not None


def is_number(cell: str, decimal: str | None = None) -> bool:
    """Whether the cell is spelled as a number, with this decimal mark or else with either."""
    if not cell:
        return False
    marks = [decimal] if decimal else _GRAMMARS
    return any(_GRAMMARS[mark].fullmatch(cell) or _terms(cell, mark) for mark in marks)


def is_plain(cell: str) -> bool:
    """Whether the cell is an ordinary decimal, which nobody would expect to be read otherwise."""
    return _PLAIN.fullmatch(cell) is not None


def is_dressed_up(cell: str) -> bool:
    """Numbers with brackets, a remark or others attached: damaged data, rather than a label."""
    words = re.split(r"[\s\[\]();]+", cell.partition(" #")[0])
    return any(words) and all(is_number(word.strip(",")) for word in words if word.strip(","))


def parse(cell: str, decimal: str) -> Fraction | Complex | None:
    """The exact value, or None if the cell is not a number."""
    decimal = "point" if isinstance(cell, Typed) else decimal
    if _GRAMMARS[decimal].fullmatch(cell):
        return _decimal(cell, decimal)
    terms = _terms(cell, decimal)
    if terms is None:
        return None
    values = []
    for top, bottom in terms:
        if not (divisor := _decimal(bottom, decimal)):
            return None
        values.append(_decimal(top, decimal) / divisor)
    return values[0] if len(values) == 1 else Complex(*values)


def decimal_mark(rows: Iterable[Row], *, point_is_usual: bool) -> str:
    """The mark that most numbers show. 1,234 shows neither, and alone it is not guessed at."""
    votes = {"point": 0, "comma": 0}
    doubt = None
    for row in rows:
        for cell in row.cells:
            if isinstance(cell, Typed) or ("," not in cell and "." not in cell):
                continue
            fits = [mark for mark in votes if is_number(cell, mark)]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif fits and doubt is None and ("," in cell or not point_is_usual):
                doubt = row.line, cell
        if max(votes.values()) > 1_000:
            break
    if doubt and not any(votes.values()):
        raise InputError(
            f"line {doubt[0]}: {doubt[1]!r} could have a decimal mark or a thousands separator; "
            f"set {SETTING}.decimal=point or {SETTING}.decimal=comma"
        )
    return max(votes, key=votes.__getitem__)


def _terms(cell: str, decimal: str) -> list[tuple[str, str]] | None:
    """The real part, and the imaginary one if any, each as a numerator and a denominator."""
    if len(cell) > MAX_LENGTH:
        return None
    text = cell.translate(_SPELLINGS).lstrip("=").strip("'\" ")
    bracketed = text.startswith("(") and text.endswith(")")
    text = text[1:-1].strip() if bracketed else text
    text = re.sub(r"(?<=[0-9][+-])(?=[ij]$)", "1", text)
    if text.endswith(("i", "j", "im")) and (match := _IMAGINARY.fullmatch(text)):
        if match[1] and not match[2]:
            return None
        parts = [match[1] or "0", match[2] + match[3]]
    elif re.match(r"0[0-9]+/", text) or (bracketed and re.search(r",(?![0-9]{3}(,|\.|$))", text)):
        return None  # a date, or a pair
    elif bracketed or text.endswith("-"):
        parts = ["-" + text.removesuffix("-")]  # as accountants write a negative
    else:
        parts = [text]
    terms = []
    for part in parts:
        top, slash, bottom = (part[:-1] + "/100" if part.endswith("%") else part).partition("/")
        terms.append((top.strip(), bottom.strip() if slash else "1"))
    valid = all(_GRAMMARS[decimal].fullmatch(side) for term in terms for side in term)
    return terms if valid else None


def _decimal(text: str, decimal: str) -> Fraction:
    value = Decimal(text.translate(_TO_PLAIN[decimal]))
    if not value:
        return Fraction(0)
    if len(text) > MAX_LENGTH or abs(value.adjusted()) > MAX_EXPONENT:
        raise InputError(
            f"{text[:30]!r} is past the limit of {MAX_LENGTH:,} digits or exponent {MAX_EXPONENT}"
        )
    return Fraction(value)
