"""Printing that cannot fail a run, whatever the text, the encoding and the reader."""

import io
import os
import sys
import unicodedata
from typing import IO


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


def discard_further_output(stream: IO[str]) -> None:
    """For a pipe whose reader has gone, as `head` does after its lines."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
