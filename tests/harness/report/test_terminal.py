from fractions import Fraction

import sympy

from harness.report.terminal import Terminal
from harness.results import Results
from harness.verify.checks import Claim


def test_a_crowded_summary_keeps_words_whole(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    claim = Claim(
        name="corrupted_complete_approximations",
        statement="",
        source="",
        bound=sympy.Rational(-1, 7 * 10**8),
        evidence="statistical",
    )
    check = claim.judge("path", Fraction(-1, 3 * 10**6), trivial=-1)
    Terminal().summarise(Results(checks=[check]), tmp_path)
    words = capsys.readouterr().out.split()
    assert {claim.name, "statistical", "vacuous", "-3.3333e-7"} <= set(words)
