"""What every experiment keeps, so that a new one is tested for it without a line of its own."""

import re

import pandas as pd
import pytest

import harness
from harness.config import experiment_files, load_config, preset_arguments
from harness.topics import witness_kinds

NAMES = [name for name in experiment_files() if name not in ("all", "benchmark")]
KEYS = {"checks": ["instance", "claim"], "measurements": ["instance", "measure"]}


@pytest.mark.parametrize("name", NAMES)
def test_it_passes_is_drawn_and_can_be_checked_again_from_its_folder(barrierlab, name):
    run = barrierlab(*preset_arguments("quick", name), "seed=3", plots=True)
    first = harness.load(run.folder)
    checks = first.checks
    assert run.status == 0
    assert not checks.duplicated(KEYS["checks"]).any()
    assert bool(list(run.folder.glob("plots/*.png"))) == (name != "controls")
    page = (run.folder / "report.html").read_text()
    assert ("<code>" in page, page.count("<img")) == (False, len(run.record()["plots"]))
    if name != "controls":
        assert ("1e-06" in run.out) == ("statistical" in set(checks.evidence))

    again = barrierlab("recheck=out", output="again")
    assert (again.status, "Skipped" in again.out) == (0, False)
    second = harness.load("again")
    for table, key in KEYS.items():
        pair = (getattr(each, table).set_index(key).sort_index() for each in (first, second))
        pd.testing.assert_frame_equal(*pair, check_exact=True)
    if name == "conjectures":
        texts = [run.out, again.out, re.sub('src="[^"]*"', "", page)]
        texts += [path.read_text() for path in run.folder.rglob("*.csv")]
        assert (len(checks), [text for text in texts if "holds" in text]) == (0, [])
    if name == "controls":
        kinds = {claim.removeprefix("corrupted_") for claim in checks.claim}
        assert kinds >= set(witness_kinds()) - {"misstatement"}


@pytest.mark.parametrize("preset", ["standard", "paper"])
def test_the_presets_are_valid_settings(preset):
    for name in [*NAMES, "benchmark"]:
        assert load_config(preset_arguments(preset, name)).name == name
