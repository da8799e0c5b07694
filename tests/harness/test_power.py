"""In the standard preset, a statistical check refutes a claim that is clearly false."""

from pathlib import Path

import numpy as np
import pytest

import harness
from harness.config import load_config
from harness.topics.sparsifiers.witnesses import SamplingTrials
from harness.verify.statistics import ERROR_RATE
from harness.witness import Findings

REFERENCE = harness.load(Path(harness.__file__).parent.parent / "results" / "reference")
STATISTICAL = REFERENCE.checks.query("evidence == 'statistical' and experiment != 'controls'")


def test_every_power_in_the_reference_is_at_least_nine_tenths():
    assert (STATISTICAL.power[~STATISTICAL.vacuous] >= 0.9).all()
    assert set(STATISTICAL.claim[~STATISTICAL.vacuous]) == set(STATISTICAL.claim)
    for run in REFERENCE.record["runs"]:
        if run["name"] in set(STATISTICAL.experiment):
            today = vars(load_config([f"experiment={run['name']}"]).settings)
            for key in {"trials", "samples", "paths"} & today.keys():
                assert run["config"]["experiment"][key] == today[key]


@pytest.mark.parametrize(("size", "bound", "share"), [(None, 1 / 2, 1), (56, 1 / 56, 1 / 2)])
def test_a_sampler_or_a_sketch_that_fails_too_often_is_refuted(size, bound, share):
    trials = round(share * load_config(["experiment=resistance"]).settings.trials)
    rate = ERROR_RATE / (STATISTICAL.experiment == "resistance").sum()
    findings = Findings()
    for errors in 1.0 * (np.random.default_rng(0).random((300, trials)) < bound + 0.25):
        SamplingTrials(instance="i", errors=errors, epsilon=0.5, size=size).check(findings)
    assert np.mean([test.judge(rate).verdict == "violated" for test in findings.tests]) >= 0.9
