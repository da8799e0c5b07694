import csv
import re
import shutil
import subprocess
from fractions import Fraction

import pytest

from harness.report.latex import latex_table

NAME = r"=<img src=x>[red]$\frac$ & 100%_é表.csv"
LABELS = ["=1+1", "+x", "-x", "@x", "'x", "plain"]


def test_names_and_labels_in_every_output(barrierlab, tmp_path):
    body = "".join(f"{label},{k * k % 5}.5,{k % 3},y\n" for k, label in enumerate(LABELS))
    (tmp_path / NAME).write_text("name,a,b,<script>\x1b[2J\n" + body)
    run = barrierlab(f"input={NAME}", plots=True)
    assert run.status == 0
    assert NAME in run.out
    assert "\x1b" not in run.out
    page = (run.folder / "report.html").read_text()
    assert "&lt;img src=x&gt;" in page
    assert "<script" not in page
    assert all(re.match("data:|#", link) for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert page.count("<svg") == run.table("checks.csv").claim.nunique()
    for path in run.folder.rglob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
        assert not [cell for cell in cells if re.match(r"[=+@]|-\D", cell)]
    assert [label.removeprefix("'") for label in run.table("partition.csv").label] == LABELS


def test_latex_cells():
    table = latex_table([{"a_b": NAME, "x": Fraction(1, 10**30), "relation": "<="}])
    assert (
        r"\textless{}img src=x\textgreater{}{[}red]\$\textbackslash{}frac\$ \& 100\%\_é(U+8868)"
        in table
    )
    assert r"$1.0 \times 10^{-30}$ & $\leq$" in table


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_tables_compile(tmp_path):
    rows = [{"name": "[" + NAME, "x": -0.5}, {"name": "".join(map(chr, range(1, 400))), "y": 3}]
    (tmp_path / "t.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
        + "\n"
        + latex_table(rows)
        + latex_table(rows[:1] * 99)
        + r"\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout[-500:]
