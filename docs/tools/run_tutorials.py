"""Run tutorials as a reader would, in the working folder, where they save their pictures.

A `python` block is executed, and what it prints must be the `text` block that follows it. The
`barrierlab` commands of an `sh` block must exit 0. Usage: run_tutorials.py PAGE.md ...
"""

import io
import re
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path

from harness.cli import main

_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def run_tutorial(page: Path) -> None:
    blocks = _BLOCK.findall(page.read_text("utf-8"))
    names: dict[str, object] = {}
    for (language, code), following in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if language == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(compile(code, f"{page.name}, a block", "exec"), names)
            shown = following[1] if following[0] == "text" else ""
            if printed.getvalue() != shown:
                raise AssertionError(f"{page.name} shows\n{shown}but prints\n{printed.getvalue()}")
        elif language == "sh":
            for line in code.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                if program != "barrierlab" or main(arguments) != 0:
                    raise AssertionError(f"{page.name}: {line} did not succeed")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        run_tutorial(Path(name))
