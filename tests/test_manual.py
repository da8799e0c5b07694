"""The manual's examples, as a reader would type them."""

import doctest
import re
import shlex
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from docs.tools.run_tutorials import run_tutorial
from harness.config import experiment_files, load_config
from tests.oracles import integer_rows

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIALS = sorted(ROOT.glob("docs/tutorials/*.md"))


def commands(text):
    for block in re.findall(r"```sh\n(.*?)```", text, re.DOTALL):
        for words in (shlex.split(line, comments=True) for line in block.splitlines()):
            if words[0] == "barrierlab" and "experiment=NAME" not in words:
                yield words[1:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(barrierlab, tmp_path, monkeypatch, page):
    text = page.read_text("utf-8")
    monkeypatch.setattr(sys, "path", list(sys.path))
    np.savetxt("table.csv", integer_rows(0, (30, 12), size=99) / 10, "%.1f", ",")
    Path("graph.csv").write_text(
        "from,to\n" + "".join(f"{u},{v}\n" for u, v in combinations(range(12), 2))
    )
    for name, source in re.findall(
        r"Save this as `(\S+)`:\n\n```python\n(.*?)```", text, re.DOTALL
    ):
        (tmp_path / name).write_text(source)
        monkeypatch.delitem(sys.modules, Path(name).stem, raising=False)  # another test's
    for words in commands(text):
        if {"experiment=all", "experiment=benchmark"} & set(words):
            load_config(words)  # these take minutes; CI runs the first
        else:
            assert barrierlab(*words, output=None).status == 0, words
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)
def test_a_tutorial_prints_and_draws_what_it_shows(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("harness.report.folder.save_plot", lambda plot, stem: b"")  # slow
    run_tutorial(page)
    shown = re.findall(r"!\[.*\]\((.*)\)", page.read_text("utf-8"))
    assert sorted(path.name for path in tmp_path.glob("*.png")) == sorted(shown) != []


@pytest.mark.parametrize(
    "text",
    [
        "```python\nprint(1)\n```\n```text\n2\n```\n",
        "```python\nprint(1)\n```\n",
        "```sh\nbarrierlab experiment=bss experiment.no_such_key=1\n```\n",
    ],
)
def test_a_tutorial_that_is_wrong_fails(tmp_path, text):
    (tmp_path / "page.md").write_text(text)
    with pytest.raises(AssertionError, match=r"page\.md"):
        run_tutorial(tmp_path / "page.md")


@pytest.mark.parametrize("page", PAGES + TUTORIALS, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_experiment_has_a_section():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert set(experiment_files()) <= set(re.findall(r"^## (\w+)", text, re.MULTILINE))
