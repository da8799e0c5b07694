"""A signal can arrive anywhere. Each case sends one from a place where Python treats it oddly."""

import subprocess
import sys
from pathlib import Path

import pytest

import harness

PROGRAM = """
import signal, sys, time
from harness import cli

def send():
    signal.raise_signal(signal.{name})

def within_exec():
    exec("send()")

def within_an_import():
    try:
        send()
    except BaseException as error:
        raise ImportError("initialisation failed") from error

def within_a_finaliser():
    type("Doomed", (), dict(__del__=lambda self: send()))()
    for _ in range(2000):
        time.sleep(0.01)

signal.signal(signal.SIGINT, signal.default_int_handler)  # as in a terminal
cli._dispatch = lambda words: {place}()
sys.exit(cli.main([]))
"""


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("SIGTERM", "within_exec"),
        ("SIGINT", "within_exec"),
        ("SIGTERM", "within_an_import"),
        ("SIGINT", "within_a_finaliser"),
    ],
)
def test_an_interrupted_run_exits_130(tmp_path, monkeypatch, name, place):
    (tmp_path / "program.py").write_text(PROGRAM.format(name=name, place=place))
    monkeypatch.setenv("PYTHONPATH", str(Path(harness.__file__).parent.parent))
    command = [sys.executable, "-m", "program"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "interrupted\n")
