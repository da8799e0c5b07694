import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from harness.cli import main
from harness.report import folder

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
threadpool_limits(1)  # the tests themselves run side by side


@dataclass
class Run:
    status: int
    out: str
    err: str
    folder: Path

    def table(self, name):
        return pd.read_csv(self.folder / name)

    def record(self):
        return json.loads((self.folder / "run.json").read_text())


@pytest.fixture
def barrierlab(tmp_path, capsys, monkeypatch):
    """Run the command line in a scratch folder. Plots are slow, so they are drawn on request."""
    monkeypatch.chdir(tmp_path)
    draw = folder.save_plot

    def run(*arguments, output="out", plots=False):
        monkeypatch.setattr(folder, "save_plot", draw if plots else lambda plot, stem: b"")
        status = main([*arguments, *([f"output={output}"] if output else [])])
        captured = capsys.readouterr()
        return Run(status, captured.out, captured.err, tmp_path / (output or ""))

    return run
