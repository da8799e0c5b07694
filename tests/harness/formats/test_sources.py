"""Compression, archives, encodings, formats that are not read, and files made to be costly."""

import bz2
import gzip
import io
import lzma
import pickle
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io

from harness.errors import EXPECTED, InputError
from harness.formats import archives
from harness.formats.read_table import read_table
from harness.formats.source import read_source
from harness.formats.table import TableOptions
from tests.files import advice, graph_of, pairs, saved, table_of, tarred, zipped

TABLE = "a,b\n1,2\n3,5\n"
PACKED = {
    "t.csv.bz2": bz2.compress(TABLE.encode()),
    "t.csv.xz": lzma.compress(TABLE.encode()),
    "t.tar.xz": lzma.compress(tarred({"d/README": "x", "d/t.csv": TABLE})),
    "t.zip": zipped({"d/": "", "d/.DS_Store": "x", "d/t.csv.gz": gzip.compress(TABLE.encode())}),
    "npz.zip": zipped({"t.npz": saved(lambda file: np.savez(file, [[1, 2], [3, 5]]))}),
}


@pytest.mark.parametrize("name", PACKED)
def test_packed_files_whole_and_cut_short(tmp_path, name):
    def read(content):
        (tmp_path / name).write_bytes(content)
        return read_table(read_source(tmp_path / name), TableOptions())[0].values.real.tolist()

    assert read(PACKED[name]) == [[1, 2], [3, 5]]
    with pytest.raises(InputError, match="cut short"):
        read(PACKED[name][:-30])


def test_a_members_own_name_decides_its_format():
    assert graph_of(zipped({"g.graph": "2 1\n2\n1\n"}), "x.zip")[0] == pairs([(1, 2)])


def test_several_members_need_a_name():
    content = zipped({"d/train.csv": TABLE, "d/test.csv": "7,8\n"})
    with pytest.raises(InputError, match=r"read\.member to one of \['d/train.csv', 'd/test.csv'\]"):
        table_of(content)
    assert (
        table_of(content, member="d/test.csv")[0]
        == table_of(content, member="test.csv")[0]
        == [[7, 8]]
    )


@pytest.mark.parametrize(
    "content",
    [
        zipped({"t.csv": TABLE * 999}),
        zipped({"t.csv.bz2": bz2.compress(TABLE.encode() * 999)}),
        saved(
            lambda file: scipy.io.savemat(
                file, {"s": {"A": np.zeros((99, 99))}}, do_compression=True
            )
        ),
    ],
    ids=["zip", "bzip2 in zip", "struct"],
)
def test_unpacking_stops_at_the_limit(monkeypatch, content):
    monkeypatch.setattr(archives, "MAX_BYTES", 5_000)
    with pytest.raises(InputError, match="limit"):
        table_of(content)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Рязань Иркутск Якутск Вологда Тюмень"),
        ("cp1251", "Київ Львів Одеса Харків"),
        ("koi8_r", "Рязань Иркутск Якутск Вологда Тюмень"),
        ("cp1250", "Łódź Wrocław Gdańsk Białystok Poznań"),
        ("cp1253", "Αθήνα Πάτρα Λάρισα Βόλος Χανιά"),
        ("cp1252", "Zürich Genève Málaga L\u2019Aquila São"),
        ("cp932", "東京都 大阪府 名古屋 北海道 さいたま"),
    ],
)
def test_a_code_page_gives_the_names_or_a_question(encoding, names):
    arcs = [(u, v, 1.5) for u in names.split() for v in names.split() if u < v]
    content = ("from,to,w\n" + "".join("{},{},{}\n".format(*arc) for arc in arcs)).encode(encoding)
    try:
        graphs = [graph_of(content)[0]]
    except InputError as error:
        graphs = [graph_of(content, **settings)[0] for settings in advice(error)]
    assert pairs(arcs) in graphs
    table = "".join(f"{name},{at}.5\n" for at, name in enumerate(names.split()))
    assert len(table_of(table.encode(encoding))[0]) == len(names.split())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (pickle.dumps(np.ones(3)), "pickle.*numpy.save"),
        (b"\x89HDF\r\n\x1a\n\0", "HDF5.*h5py"),
        (b"ARROW1\0\0", "Feather.*read_feather"),
        (b"RDX3\nX\n\0", "R data.*write.csv"),
        (b"\x28\xb5\x2f\xfd\0", "Zstandard.*zstd -d"),
        (zipped({"model/data.pkl": "x", "model/version": "3"}), "PyTorch"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}), "OpenDocument"),
        ('[{"a": 1, "b": 2},\n{"a": 3, "b": 4}]', "JSON.*read_json"),
        ("<!DOCTYPE html>\n<p>404 1 2</p>", "HTML"),
        ("solid x\nfacet normal 0 0 1\n", "STL.*OBJ"),
        ("version https://git-lfs.example/spec/v1\nsize 12\n", "git lfs pull"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 22 else "",
)
def test_another_format_is_named_with_a_remedy(content, cause):
    for read in (table_of, graph_of):
        with pytest.raises(InputError, match=cause):
            read(content)


def sheet_with(extra_rows):
    book = openpyxl.Workbook()
    for row in [["a", "b"], [1, 2], [3, 5]]:
        book.active.append(row)
    with zipfile.ZipFile(io.BytesIO(saved(book.save))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    return zipped(
        parts | {name: parts[name].replace(b"</sheetData>", f"{extra_rows}</sheetData>".encode())}
    )


def test_a_sheet_with_far_cells():
    def cell(column, row, value="<v>1</v>"):
        return f'<row r="{row}"><c r="{column}{row}">{value}</c></row>'

    with pytest.raises(InputError, match="last row"):
        table_of(sheet_with(cell("A", 2 * 10**9)))
    with pytest.raises(EXPECTED, match="column XFD"):
        table_of(sheet_with(cell("XFD", 4) + "".join(cell("A", row) for row in range(5, 400))))
    assert table_of(sheet_with(cell("XFD", 4, "")))[0] == [[1, 2], [3, 5]]


@pytest.mark.parametrize(
    ("file", "top", "filler", "bottom"),
    [
        ("g.graph", "2 1\n2\n1\n", "\n", ""),
        ("g.txt", "", "\n", "1 2\n"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n", "\n", "2 2 1\n1 2\n"),
        (
            "g",
            '<graphml><graph><edge source="1" target="2"><data key="d">',
            "x\n",
            "</data></edge></graph></graphml>",
        ),
    ],
    ids=["metis", "edge list", "matrix market", "graphml"],
)
def test_megabytes_of_filler_cost_little_memory(file, top, filler, bottom):
    content = (top + filler * 2_000_000 + bottom).encode()
    tracemalloc.start()
    try:
        graph, peak = graph_of(content, file)[0], tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert graph == pairs([(1, 2)])
    assert peak < 6 * len(content)
