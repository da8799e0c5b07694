"""Working out the encoding of a text."""

import codecs
import re
import unicodedata

import charset_normalizer

from harness.errors import InputError
from harness.formats.table import SETTING

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WINDOWS = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_EAST_ASIAN = ["cp932", "gb18030", "cp949", "big5", "euc_jp"]
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]{3,}")
# Marks that stand in or beside words, and so say nothing against an encoding.
_TYPOGRAPHY = re.compile("[\u2019\u201c\u201d\u2013\u2026\xa0\xab\xbb\xb0\xb2\xb5\xb7\u20ac]")
_EVIDENCE_BYTES = 2**16
_LEAST_ODD_WORDS = 2


def detect_encoding(content: bytes, *, may_ask: bool = False) -> str:
    """If several code pages fit, the commonest; or with `may_ask`, an error that shows them."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero byte each, always on the same side.
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > 10 * min(even, odd) and 8 * max(even, odd) > len(content[:4096]):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        if not content.isascii():
            content.decode("utf-8")
    except UnicodeDecodeError:
        return "latin-1" if 0 in content else _code_page(content, may_ask)
    return "utf-8"


def _code_page(content: bytes, may_ask: bool) -> str:
    """The detector's guess, unless it garbles words that a common code page spells well."""
    matches = charset_normalizer.from_bytes(content)
    best = matches.best()
    if any("cp1252" in match.could_be_from_charset for match in matches):
        guess = "cp1252"
    else:
        guess = best.encoding if best and not best.encoding.startswith("utf") else "latin-1"
    first = re.search(rb"[\x80-\xff]", content)
    start = content.rfind(b"\n", 0, first.start() if first else 0) + 1
    evidence = content[start : content.find(b"\n", start + _EVIDENCE_BYTES) + 1 or None]
    evidence = evidence[: 4 * _EVIDENCE_BYTES]

    words = _foreign_words(evidence, guess)
    odd = [word for word in words if not _is_well_spelled(word)]
    is_common = guess in _WINDOWS + _EAST_ASIAN
    if len(odd) < (_LEAST_ODD_WORDS if is_common else 1):
        return guess
    rivals: dict[tuple[str, ...], str] = {}
    for encoding in _WINDOWS + _EAST_ASIAN:
        spelled = _foreign_words(evidence, encoding)
        if spelled and all(map(_is_well_spelled, spelled)) and _decodes(content, encoding):
            rivals.setdefault(tuple(spelled), encoding)
    # The detector is better at telling the alphabet than the code page.
    alphabet = _main_script(words)
    alike = {key: name for key, name in rivals.items() if _main_script(list(key)) == alphabet}
    rivals = alike or rivals
    if len(rivals) <= 1 or not may_ask:
        return next(iter(rivals.values()), guess)
    readings = "".join(
        f"\n  {' '.join(spelled[:3])[:60]}: {SETTING}.encoding={encoding}"
        for spelled, encoding in [*rivals.items(), (tuple(words), guess)]
    )
    raise InputError(f"the text is not UTF-8, and its code page is unclear. It may say{readings}")


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _foreign_words(content: bytes, encoding: str) -> list[str]:
    text = _TYPOGRAPHY.sub(" ", content.decode(encoding, errors="replace"))
    return [word for word in dict.fromkeys(_WORD.findall(text)) if not word.isascii()]


def _script(letter: str) -> str:
    name = unicodedata.name(letter, "").partition(" ")[0]
    return "CJK" if name.startswith(("HIRAGANA", "KATAKANA", "IDEOGRAPHIC")) else name


def _main_script(words: list[str]) -> str:
    scripts = [_script(letter) for letter in "".join(words) if not letter.isascii()]
    return max(dict.fromkeys(scripts), key=scripts.count, default="")


def _is_well_spelled(word: str) -> bool:
    """Letters of one script, in a usual case, and if they are Latin not all with accents."""
    scripts = set(map(_script, word))
    if "CJK" in scripts or "HANGUL" in scripts:
        return scripts <= {"CJK", "HANGUL", "LATIN", "FULLWIDTH"} and not word[1:-1].islower()
    if not word.isalpha() or len(scripts) > 1:
        return False
    if scripts == {"LATIN"} and not any(letter.isascii() for letter in word):
        return False
    return word[1:] in (word[1:].lower(), word[1:].upper())
