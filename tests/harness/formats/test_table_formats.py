"""Tables in the formats that name their columns, and what is set aside from any table."""

import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from harness.errors import InputError
from harness.formats.read_matrix import read_matrix
from harness.formats.table import TableOptions
from tests.files import advice, graph_of, pairs, saved, source, table_of

TEXT = [["0.1", "2"], ["-3.5", "0"], ["4", "1.7"], ["0", "6"], ["2.25", "-1"]]
VALUES = [[Fraction(cell) for cell in row] for row in TEXT]
FLOATS = np.array(TEXT, dtype=float)
FRAME = pd.DataFrame(
    {"size": FLOATS[:, 0], "kind": pd.Categorical(list("12121")), "mass": FLOATS[:, 1]}
)
ARFF = "% note\n@RELATION r\n@attribute 'a b' REAL\n@attribute kind {0,1}\n@attribute c numeric\n"


def lines(template):
    return "".join(template.format(*row, k=k) + "\n" for k, row in enumerate(TEXT))


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (ARFF + "@attribute s string\n@data\n" + lines("{}, 1, {}, 'x, \\'{k}'"), ["a b", "c"]),
        (ARFF + "@DATA\n" + lines("{{0 {}, 2 {}}}").replace("0 0, ", ""), ["a b", "c"]),
        (lines("+1 qid:3 1:{} 2:{} # note").replace(" 1:0 ", " "), ["1", "2"]),
        (lines("0.5 0:{} 1:{}"), ["0", "1"]),
        ("subjectID,a,b\n" + lines("70{k},{},{}"), ["a", "b"]),
        ("a,b,site_id\n" + lines("{},{},4"), ["a", "b"]),
        (",Patient No,a,b\n" + lines("{k},9{k}1,{},{}"), ["a", "b"]),
        ("name,id,a,b\n" + lines("n{k},{k},{},{}"), ["a", "b"]),
        ("lipid,ID\n" + lines("{},{}"), ["lipid", "ID"]),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_text_gives_exact_values_with_their_names(content, names):
    values, table, _ = table_of(content)
    assert (values, table.column_names) == (VALUES, names)


def test_identifiers_label_the_rows_and_can_be_kept():
    content = "a,b,sample_id\n" + lines("{},{},70{k}")
    assert table_of(content)[1].row_labels == ["700", "701", "702", "703", "704"]
    assert table_of(content, index=False)[0][0] == [*VALUES[0], 700]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("OFF\n3 1] 1\n0 0 1\n", "numbers of points and faces"),
        ("OFF\n3 1 0\n0 0 1\n", "cut short"),
        ("v 0 0 1\nv 0 1\nv 1 0 0\n", "line 2.*three coordinates"),
        (ARFF + "@data\n1,0\n", "line 7 has 2 values"),
        (ARFF + "@data\n{3 1}\n", "line 7 is not a sparse row"),
        ("1 1:0.5 1:2\n", "twice"),
        ("1 999999999:0.5\n", "limit"),
    ],
    ids=lambda value: value[-20:],
)
def test_damage_is_named(content, cause):
    with pytest.raises(InputError, match=cause):
        table_of(content)


def test_times_of_day_are_not_libsvm():
    assert table_of("7 10:30\n9 11:45\n")[0] == [[7], [9]]


def test_a_large_libsvm_file_stays_sparse():
    matrix = read_matrix(source("1 3:0.5\n-1 1:2 4000000:1\n"), TableOptions())[0].values
    assert (matrix.shape, matrix.nnz, matrix[0, 2]) == ((2, 4_000_000), 3, 0.5)


@pytest.mark.parametrize(
    "content",
    [
        "# cube\nmtllib m\no x\n" + lines("v {} {} 1 0.5 0.5 0.5") + "vn 0 0 1\nf 1//1 2//1 3//1\n",
        "OFF\n5 1 0\n" + lines("{} {} 1") + "3 0 1 2\n",
        "ply\nformat ascii 1.0\nelement vertex 5\nproperty float x\nproperty float y\n"
        "property float z\nelement face 1\nproperty list uchar int v\nend_header\n"
        + lines("{} {} 1")
        + "3 0 1 2\n",
    ],
    ids=["obj", "off", "ply"],
)
def test_a_mesh_gives_its_points(content):
    values, _, line = table_of(content)
    assert values == [[*row, 1] for row in VALUES]
    assert "1 face" in line


@pytest.mark.parametrize("version", [114, 118, "parquet"])
def test_data_frames_give_their_binary_values(version):
    if version == "parquet":
        pytest.importorskip("pyarrow")
        content = FRAME.set_axis([5, 3, 9, 8, 1]).to_parquet()
    else:
        content = saved(lambda file: FRAME.to_stata(file, version=version))
    values, table, line = table_of(content)
    assert values == [[Fraction(value) for value in row] for row in FLOATS]
    assert table.column_names == ["size", "mass"]
    assert "'kind'" in line
    with pytest.raises(InputError, match="cut short"):
        table_of(content[: len(content) // 2])


def mat_7_3(fill):
    h5py = pytest.importorskip("h5py")

    def write(file):
        with h5py.File(file, "w", userblock_size=512) as root:
            fill(root, h5py)

    return b"MATLAB 7.3 MAT-file".ljust(128) + saved(write)[128:]


def test_matlab_7_3():
    def dense(root, _):
        root.create_dataset("X", data=FLOATS.T).attrs["MATLAB_class"] = np.bytes_("double")
        root.create_dataset("s", data=[[104], [105]]).attrs["MATLAB_class"] = np.bytes_("char")

    def suitesparse(root, _):
        matrix = scipy.sparse.csc_array([[0, 2.5, 0], [2.5, 0, 1], [0, 1, 0]])
        root.create_group("Problem").attrs["MATLAB_class"] = np.bytes_("struct")
        root["Problem/id"] = [[7.0]]
        root.create_group("Problem/A").attrs["MATLAB_sparse"] = np.uint64(3)
        for name, piece in [("data", matrix.data), ("ir", matrix.indices), ("jc", matrix.indptr)]:
            root[f"Problem/A/{name}"] = piece

    assert np.array_equal(table_of(mat_7_3(dense))[1].values.to_float(), FLOATS)
    assert graph_of(mat_7_3(suitesparse))[0] == pairs([(0, 1, 2.5), (1, 2, 1)])


def test_matlab_7_3_reads_no_other_file(tmp_path):
    (tmp_path / "other").write_bytes(FLOATS.tobytes())

    def pointing(root, h5py):
        root.create_dataset("X", (2, 5), float, external=[(tmp_path / "other", 0, 80)])
        root["Y"] = h5py.ExternalLink(str(tmp_path / "other"), "/X")

    with pytest.raises(InputError, match="no array"):
        table_of(mat_7_3(pointing))
    with pytest.raises(InputError, match="limit"):
        table_of(
            mat_7_3(lambda root, _: root.create_dataset("X", (10**6, 10**6), float, chunks=True))
        )


@pytest.mark.parametrize(
    ("module", "content", "extra"),
    [("pyarrow.parquet", b"PAR1\0PAR1", "parquet"), ("h5py", b"MATLAB 7.3\0", "hdf5")],
)
def test_a_missing_extra_is_named(monkeypatch, module, content, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"\[{extra}\]"):
        table_of(content)


HOLED = np.insert(FLOATS, [1, 4], [[np.nan, 1], [np.nan, np.nan]], axis=0)


@pytest.mark.parametrize(
    "content",
    [
        pd.DataFrame(HOLED, list("abcdefg"), ["x", "y"]).to_csv(),
        pd.DataFrame(HOLED, columns=["x", "y"]).to_csv(index=False),
        ARFF
        + "@data\n"
        + pd.DataFrame(np.insert(HOLED, 1, 1, axis=1)).to_csv(
            None, index=False, header=False, na_rep="?"
        ),
        saved(lambda file: np.save(file, HOLED)),
    ],
    ids=["labelled", "csv", "arff", "npy"],
)
def test_incomplete_rows_are_dropped_on_request(content):
    with pytest.raises(InputError) as asked:
        table_of(content)
    assert advice(asked.value)[0]["drop_incomplete"] is True
    _, table, line = table_of(content, drop_incomplete=True)
    assert np.array_equal(table.values.to_float(), FLOATS)
    assert table.row_numbers == [0, 2, 3, 4, 6]
    assert table.row_labels in (None, list("acdeg"))
    assert "2 incomplete rows" in line


def test_dropping_hides_no_typo_and_leaves_some_row():
    with pytest.raises(InputError, match="not a number"):
        table_of("a,b\n1,2\n3,4x\n5,6\n", drop_incomplete=True)
    with pytest.raises(InputError, match="every row"):
        table_of("a,b\n1,NA\nNA,4\n", drop_incomplete=True)
