from fractions import Fraction

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from harness.errors import InputError
from harness.formats.read_table import read_table
from harness.formats.source import Source
from harness.formats.table import TableOptions
from tests.files import saved

MATRIX = np.array([[1.5, 0, -2], [0.25, 7, 3]])
BANNER = "%%MatrixMarket matrix coordinate real general\n"


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(Source("file", content, ""), TableOptions(**options))[0].values


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


FILES = {
    "npy": saved(lambda file: np.save(file, np.asfortranarray(MATRIX.astype(">f4")))),
    "npz": saved(lambda file: np.savez_compressed(file, MATRIX)),
    "sparse npz": saved(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_array(MATRIX))),
    "mat": saved(lambda file: scipy.io.savemat(file, {"X": MATRIX, "note": "text"})),
    "sparse mat": saved(lambda file: scipy.io.savemat(file, {"X": scipy.sparse.csc_array(MATRIX)})),
    "xlsx": workbook(notes=[["Read me"]], data=[["Title"], [], ["a", "b", "c"], *MATRIX.tolist()]),
    "mtx": saved(lambda file: scipy.io.mmwrite(file, scipy.sparse.coo_array(MATRIX))),
}


@pytest.mark.parametrize("form", FILES)
def test_each_format_whole_and_cut_short(form):
    assert np.array_equal(read(FILES[form]).to_float(), MATRIX)
    assert np.array_equal(read(FILES[form], ignore=[1]).to_float(), MATRIX[:, ::2])
    with pytest.raises(InputError, match=r"cut short|fields"):
        read(FILES[form][: len(FILES[form]) * (5 if "mat" in form else 9) // 10])


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    "matrix",
    [[[1, 2], [2, 3]], [[0, 2.5], [-2.5, 0]], [[1, 2j], [-2j, 3]], [[1, 2j, 3], [4, 5, 6]]],
)
def test_matrix_market_symmetries(matrix, layout):
    content = saved(lambda file: scipy.io.mmwrite(file, layout(np.array(matrix))))
    assert read(content).to_float().tolist() == read(content[1:]).to_float().tolist() == matrix


def test_decimals_in_text_and_sheets_are_exact():
    for values in (read(BANNER + "1 1 1\n1 1 0.1\n"), read(workbook(data=[[0.1]]))):
        assert values.diagonal() == [Fraction(1, 10)]


def test_a_sheets_own_numbers_ignore_the_decimal_mark():
    assert read(workbook(data=[[1.234, "2,5"]])).to_float().tolist() == [[1.234, 2.5]]


def test_several_arrays_or_sheets_need_a_name():
    arrays = saved(lambda file: np.savez(file, a=MATRIX, b=[[4]]))
    for content in (arrays, workbook(a=[[1]], b=[[4]])):
        with pytest.raises(InputError, match=r"experiment\.read\.name"):
            read(content)
        assert read(content, name="b").diagonal() == [4]


def huge_header(file):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(file, header)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (saved(lambda file: np.save(file, [[1, np.nan]])), r"\[0, 1\] is NaN"),
        (saved(lambda file: np.save(file, np.array([{}]))), "not numbers"),
        (saved(lambda file: np.save(file, np.ones((1, 1, 1, 1)))), "not a table"),
        (saved(huge_header), "limit"),
        (workbook(data=[[1, 2], [3, None], [5, 6]]), "line 2.*empty"),
        (BANNER + "1000000 1000000 0\n", "limit"),
        (BANNER + "2 2 1\n0 1 5\n", "line 3.*outside"),
        (BANNER + "2 2 1\n1 1 nan\n", "line 3.*finite"),
        (BANNER + "2 2 1\n1 1 1\n2 2 1\n", "line 4.*more than"),
        (BANNER.replace("general", "symmetric") + "2 2 2\n2 1 1\n1 2 1\n", "line 4.*mirror"),
        (FILES["mat"].replace(b"\x09\0\0\x000\0", b"\x7f\0\0\x000\0"), "unknown type"),
        (b"MATLAB 7.3 MAT-file\0", "-v7.3"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_bad_files_are_named(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
