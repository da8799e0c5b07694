"""Text that is safe to print, on a console of any encoding."""

import io
import sys
import unicodedata


def printable(text: str) -> str:
    """Spell out control characters, which would steer a terminal, and lone surrogates."""
    return "".join(
        ascii(char)[1:-1] if char != "\n" and unicodedata.category(char) in ("Cc", "Cs") else char
        for char in text
    )


def tolerate_any_encoding() -> None:
    """Spell out what a console in a legacy code page cannot show, rather than fail on it."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
