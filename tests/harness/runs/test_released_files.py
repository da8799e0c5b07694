"""What released versions stored still opens. The archives are never made again.

format_1.tar.xz was written by commit 2e6799d, less its plots, reports and LaTeX tables.
format_1_early.tar.xz is from an earlier commit, whose folders have fewer fields.
"""

import pickle
import shutil
import tarfile
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
import pytest

import harness
from harness.report.tables import checks_table, summarise

ARCHIVES = sorted(Path(__file__).parent.glob("format_*.tar.xz"))


def folders_in(archive):
    with tarfile.open(archive) as members:
        paths = [Path(name) for name in members.getnames()]
    return sorted(path.parent.name for path in paths if path.parts[1:] == ("run.json",))


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    root = tmp_path_factory.mktemp("released")
    for archive in ARCHIVES:
        with tarfile.open(archive) as members:
            members.extractall(root / archive.name, filter="data")
    return root


@pytest.mark.parametrize("folder", [f"{a.name}/{name}" for a in ARCHIVES for name in folders_in(a)])
def test_a_folder_loads_and_gives_the_same_checks_again(barrierlab, released, folder):
    stored = harness.load(released / folder)
    run = barrierlab(f"recheck={released / folder}", f"baseline={released / folder}", output=None)
    if stored.record["experiment"] == "benchmark":
        assert (len(stored.tables["timings"]), "stored no witness" in run.err) == (2, True)
    else:
        assert (run.status, f"All {len(stored.checks)} checks hold" in run.out) == (0, True)


@pytest.mark.parametrize(
    "file",
    [
        "bss_matrix/sparsifier.mtx",
        "bss_graph/vertices.csv",
        "contact_points_table/ellipsoid.csv",
        "entrywise_table/entries.csv",
    ],
)
def test_their_answer_files_are_checked_too(barrierlab, released, tmp_path, file):
    shutil.copytree(released / "format_1.tar.xz" / Path(file).parent, tmp_path / "copy")
    path = tmp_path / "copy" / Path(file).name
    path.write_text(path.read_text().rstrip() + "e1\n")
    assert barrierlab("recheck=copy", output=None).status == 1


def test_pickled_results_load_whole(released):
    found = pickle.loads((released / "format_1.tar.xz" / "results.pickle").read_bytes())
    for result in filter(is_dataclass, found.values()):
        assert all(hasattr(result, field.name) for field in fields(result))
    assert found["polynomial"](found["root"].lower) <= 0 <= found["polynomial"](found["root"].upper)
    assert 1 < found["sparsifier"].kappa < 34
    assert found["columns"].reconstruction.shape == (3, 30)
    assert found["ellipsoid"].coordinates(np.zeros((1, 3))).shape == (1, 3)
    assert found["spectral_bounds"].evidence == "proved"
    assert len(found["walk"].barriers) == 3
    found["barriers"].add([1, 0, 0])
    assert found["barriers"].count == 2
    checks = found["results"].checks
    assert (len(summarise(checks)), checks_table("mine", checks).verdict.item()) == (1, "holds")
    assert len(found["loaded"].runs) == 2
