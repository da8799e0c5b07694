import gzip
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.errors import InputError
from harness.formats.read_table import read_table
from harness.formats.source import Source, read_source
from harness.formats.table import TableOptions

BODY = "5.1,-3.5,1\n4.9,0.1,20\n0.7,3.25,3\n4.6,3.1,8\n5,3.6,2\n"
CLEAN = "höhe,b,c\n" + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
VALUES = [[Fraction(cell) for cell in line.split(",")] for line in BODY.split()]


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(Source("t.csv", content, ""), TableOptions(**options))


def values(content, **options):
    array = read(content, **options)[0].values
    return (array.real * Fraction(1, array.denominator)).tolist()


def each_line(text, template):
    return "".join(template.format(k, line) + "\n" for k, line in enumerate(text.splitlines()))


SAVED = {
    "clean": CLEAN,
    "no header": BODY,
    "byte-order mark": BODY.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": each_line(CLEAN.replace(",", "   "), "  {1} # note"),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "semicolons": GERMAN,
    "declared": "sep=|\n" + CLEAN.replace(",", "|"),
    "quoted commas": each_line(GERMAN.replace(";", '","'), '"{1}"'),
    "title": "Measurements, 2024\n\n" + GERMAN,
    "padded title": "Measurements;;\nYear;2024;\n;;\n" + GERMAN + ";;\n",
    "title without header": "Measurements\n" + BODY,
    "units": CLEAN.replace("c\n", "c\ncm,cm,-\n"),
    "comments": '# 5" wide\n' + CLEAN.replace("4.6", "% 1,2,3\n4.6"),
    "trailing delimiter": each_line(CLEAN, "{1},"),
    "footer": CLEAN + "Total,6.55,34\n\nSource: a survey\n",
    "repeated header": CLEAN.replace("4.6", "höhe,b,c\n4.6"),
    "pandas index": ",a,b,c\n" + each_line(BODY, "{0},{1}"),
    "pandas defaults": ",0,1,2\n" + each_line(BODY, "{0},{1}"),
    "counting header": "0,1,2\n" + BODY,
    "unnamed index": each_line(BODY, "{0},{1}"),
    "ids": "ID,a,b,c\n" + each_line(BODY, "{0}7,{1}"),
    "numbered": "#,a,b,c\n" + each_line(BODY, "1{0},{1}"),
    "saved twice": ",Unnamed: 0,a,b,c\n" + each_line(BODY, "{0},{0},{1}"),
    "banner": "#######\n### 2020 ###\n" + CLEAN,
    "R": '"a" "b" "c"\n' + each_line(BODY.replace(",", " "), '"{0}" {1}'),
    "labels with spaces": each_line(BODY, "room 1234567{0} east,{1}"),
    "labels over lines": each_line(BODY, '{1},"two,\n# lines"'),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(form):
    assert values(SAVED[form]) == VALUES


def test_the_description_says_what_was_set_aside():
    table, line = read(("Title\n" + each_line(GERMAN, "n{0};{1}")).encode("utf-16"))
    assert line == (
        "Read t.csv: 5 rows of 3 numbers (utf-16, semicolon-separated, header on line 2, "
        "decimal commas); set aside 1 title row, the text column 'n0'."
    )
    assert (table.column_names, table.row_labels[0]) == (["höhe", "b", "c"], "n1")


def test_spellings_of_numbers():
    assert read("1 + 2i   3-i\n")[0].values.to_float().tolist() == [[1 + 2j, 3 - 1j]]
    assert "'120/80' taken as a number" in read("120/80,3\n")[1]
    line = '"1,234.5",1D-2,\u22122,1/3,12.5%,(4),$7,1e-320'
    expected = ["1234.5", "0.01", "-2", "1/3", "0.125", "-4", "7", "1e-320"]
    assert values(line) == [[Fraction(text) for text in expected]]
    assert read("(1+2j),3e-1-4e+1i,-2i\n")[0].values.to_float().tolist() == [
        [1 + 2j, 0.3 - 40j, -2j]
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("0.1", ""), "line 3, column 'b'.*empty"),
        (CLEAN.replace("0.1", "NaN"), "line 3, column 'b'.*NaN"),
        (BODY.replace("5.1", "inf"), "line 1.*inf"),
        (BODY.replace("5.1", "5.l"), "line 1.*not a number"),
        (CLEAN.replace("4.9", "#N/A"), "line 3.*#N/A"),
        (CLEAN + "NA,NA,NA\n", "line 7"),
        ("NA,NA,NA\n" + BODY, "line 1"),
        ("a,b\n1,NaN\n2.5,NaN\n", "line 2.*NaN"),
        (CLEAN.replace(",20", ""), "line 3 has 2 cells.*ragged"),
        (CLEAN.replace(",20", ",20,1"), "line 3 has 4 cells"),
        (BODY.replace(",1\n", "\n"), "line 1 has 2 cells"),
        (CLEAN + "5.2", "line 7 has 1 cell"),
        (each_line(BODY, "{1},x") + ",,,x\n", "line 6"),
        (GERMAN.replace("0,1", "0.1"), "line 3.*decimal comma"),
        (each_line(BODY, '{1},"x'), "line 1.*quotation mark"),
        ("1e999999999,2\n", "line 1.*limit"),
        (CLEAN.replace("4.9", "#WERT!"), "line 3.*#WERT"),
        (CLEAN.replace("4.9", "#####"), "line 3"),
        ("a,b\n1.5,\na,b\n1,2\n3,5\n", "line 2.*empty"),
        ("a,b\n<0.1,<0.1\n1,2\n3,5\n", "line 2"),
        (each_line(BODY, "x,{1}") + "New York,,,\n", "line 6"),
        ("[1.5, 2.5, 3.5]\n[4.5, 5.5, 1.5]\n", "line 1.*not a number"),
        ("1.5,2.5 # a\n3.5,4.5 # b\n", "line 1.*not a number"),
        ("(1,2) (3,4) 5\n(2,1) (5,7) 9\n", "line 1"),
        ("a,b\n", "no rows of numbers"),
        (" \n", "empty"),
        (bytes(range(256)), "neither text"),
    ],
)
def test_damage_is_refused_with_its_line(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "setting", "answers"),
    [
        ("1,234;2\n5,678;3\n", "decimal", {"point": 1234, "comma": Fraction("1.234")}),
        ("1.234;2\n5.678;3\n", "decimal", {"point": Fraction("1.234"), "comma": 1234}),
        ("x\n1,5\n2,5\n", "decimal", {"point": 1, "comma": Fraction("1.5")}),
        ("400,450,500\n" + BODY, "header", {True: Fraction("5.1"), False: 400}),
        ("0,1,2\n7,3,5\n2,2,9\n", "header", {True: 7, False: 0}),
        ("day,a,b,c\n" + each_line(BODY, "{0},{1}"), "index", {True: Fraction("5.1"), False: 0}),
        ("land,2019,2020\nA,1500,3000\nB,300,400\n", "header", {True: 1500, False: 2019}),
        ("Sensor data\n10 2.5 3\n30 4.5 1\n", "index", {True: Fraction("2.5"), False: 10}),
        ("#1,3,4\nb,5,2\nc,9,1\n", "comments", {True: 5, False: 3}),
    ],
)
def test_doubt_names_the_setting_that_resolves_it(content, setting, answers):
    with pytest.raises(InputError, match=f"experiment.read.{setting}="):
        read(content)
    for choice, first in answers.items():
        assert values(content, **{setting: choice})[0][0] == first


def test_columns_are_chosen_by_name_or_index():
    assert (
        values(CLEAN, ignore=["höhe", -1]) == values(CLEAN, columns=[1]) == [[r[1]] for r in VALUES]
    )
    assert values("9,9\n" + BODY, skip_lines=1) == VALUES
    with pytest.raises(InputError, match="no column 'z'"):
        read(CLEAN, ignore=["z"])


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 4), st.sampled_from(",;\t |"))
def test_written_floats_come_back(seed, height, width, delimiter):
    matrix = np.random.default_rng(seed).normal(size=(height, width))
    lines = [delimiter.join(map(repr, row)) for row in matrix.tolist()]
    table, _ = read("\n".join(lines), header=False)
    assert np.array_equal(table.values.to_float(), matrix)


def test_gzip_is_unpacked_up_to_a_limit(tmp_path, monkeypatch):
    path = tmp_path / "table"
    path.write_bytes(gzip.compress(CLEAN.encode() * 99))
    assert read_source(path).content == CLEAN.encode() * 99
    monkeypatch.setattr("harness.formats.archives.MAX_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        read_source(path)
    path.write_bytes(gzip.compress(CLEAN.encode())[:-9])
    with pytest.raises(InputError, match="cut short"):
        read_source(path)
