import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import algorithms
from harness.config import preset_arguments
from harness.topics.sparsifiers.instances import geometric
from tests.oracles import integer_rows


def settings(name, *more):
    return [*preset_arguments("quick", name), *(f"experiment.{setting}" for setting in more)]


def test_only_coordinate_vectors_need_more_samples_in_more_dimensions(barrierlab):
    run = barrierlab(
        *settings("covariance", "distributions=[gaussian,coordinates]", "dimensions=[32,256]")
    )
    fits = run.table("tables/fits.csv").set_index(["distribution", "n"])
    growth = fits.needed_N_over_n.unstack().pipe(lambda table: table[256] / table[32])
    assert growth.gaussian < 1.3 < growth.coordinates
    constants = run.table("tables/sample_constants.csv").set_index(["distribution", "n"])
    # By Marchenko and Pastur, the least eigenvalue is (1 - sqrt(n/N))^2.
    expected = max(ratio * (1 - (1 - ratio**-0.5) ** 2) ** 3 for ratio in (2, 4, 8))
    assert constants.least["gaussian", 256] == pytest.approx(expected, rel=0.05)
    assert fits.exponent.to_numpy() == pytest.approx(0.55, abs=0.1)


def test_the_upper_shift_is_tested_only_where_its_lemma_applies(barrierlab):
    run = barrierlab(*settings("covariance", "distributions=gaussian", "beta=0.9"))
    assert (run.status, "Lemma 3.3.15 is for a beta" in run.out) == (0, True)
    assert "mean_upper_shift" not in set(run.table("checks.csv").claim)


def test_rows_needed_for_a_users_table(barrierlab, tmp_path):
    rows = integer_rows(0, (80, 3)) + 50
    np.save(tmp_path / "t.npy", rows)
    run = barrierlab(*settings("covariance"), "input=t.npy")
    found = run.table("tables/rows_needed.csv").iloc[0]
    frame = np.linalg.qr(rows - rows.mean(axis=0))[0] * 80**0.5
    drawn = frame[np.random.default_rng(0).integers(80, size=(3000, found.simulated))]
    errors = abs(np.linalg.eigvalsh(drawn.swapaxes(1, 2) @ drawn / found.simulated) - 1).max(axis=1)
    assert (run.status, found["rank"]) == (0, 3)
    assert found.simulated < found.chernoff
    assert 0.015 < np.mean(errors > 0.5) < 0.12


@pytest.mark.parametrize("size", [200, 4_200])
def test_a_users_graph_at_either_size(barrierlab, tmp_path, size):
    graph = geometric(size, np.random.default_rng(0), degree=24)
    pd.DataFrame({"from": graph.tails, "to": graph.heads, "w": graph.weights}).to_csv(
        tmp_path / "g.csv", index=False
    )
    run = barrierlab("experiment=resistance", "input=g.csv", "experiment.d=6")
    row = run.table("tables/sparsifiers.csv").iloc[0]
    assert (run.status, row.evidence) == (0, "proved")
    assert len(run.table("sparsifier.csv")) == row.kept <= 6 * (size - 1)
    assert 1 < row.kappa < 6
    assert (
        (run.folder / "resistances.csv").exists()
        == (size == 200)
        != ("Skipped the table" in run.out)
    )


def test_a_users_matrix(barrierlab, tmp_path):
    matrix = integer_rows(0, (20, 30)) + 9
    np.save(tmp_path / "m.npy", matrix)
    run = barrierlab(*settings("entrywise"), "input=m.npy")
    entries = run.table("entries.csv")
    assert (run.status, len(entries) <= 120) == (0, True)
    assert entries.value.sum() == pytest.approx(matrix.sum(), rel=0.1)


@pytest.mark.parametrize(
    ("name", "more", "function", "claim"),
    [
        ("entrywise", ["trials=40", "shares=9"], "sample_entries", "entrywise_error"),
        ("resistance", ["trials=30"], "sample_by_leverage", "sampling_succeeds"),
    ],
)
def test_a_biased_sampler_is_caught(barrierlab, monkeypatch, name, more, function, claim):
    def biased(terms, *_, **__):
        return (
            scipy.sparse.csr_array(3 * terms)
            if name == "entrywise"
            else algorithms.Sparsifier(np.full(len(terms), 2.0), 0, 0)
        )

    monkeypatch.setattr(algorithms, function, biased)
    run = barrierlab(*settings(name, *more))
    assert run.status == 1
    assert f"violated: {claim}" in run.out
