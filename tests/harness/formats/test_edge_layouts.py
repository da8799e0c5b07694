"""An edge list's ends and weights are taken on evidence, or asked for."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.errors import InputError
from harness.formats.graph_or_table import read_either
from harness.formats.graphs.arcs import GraphFile, GraphOptions
from tests.files import advice, graph_of, pairs, saved, source

ARCS = [
    (11, 12, 1.5), (12, 14, 2.0), (11, 13, 0.25), (13, 16, 4.0), (14, 11, 3.5),
    (15, 12, 6.0), (16, 15, 0.5), (14, 15, 8.0), (12, 13, 2.5),
]  # fmt: skip
WEIGHTED, PLAIN = pairs(ARCS), pairs(arc[:2] for arc in ARCS)
LETTERS = {vertex: f"stop {chr(86 + vertex)}" for vertex in range(11, 17)}
NAMED = pairs((LETTERS[u], LETTERS[v]) for u, v, _ in ARCS)


def lines(template):
    def fields(k, u, v, w):
        times = {"t": 20 * (k // 2), "millennium": 999_999_996 + k}
        return {
            "u": u,
            "v": v,
            "w": w,
            "k": k,
            "code": k % 3,
            "a": LETTERS[u],
            "b": LETTERS[v],
        } | times

    return "".join(template.format(**fields(k, *arc)) + "\n" for k, arc in enumerate(ARCS))


EVIDENT = {
    "unix time first": (lines("13000001{t:02}\t{u}\t{v}"), PLAIN),
    "time of 1998 first, then classes": (lines("9000001{t:02} {u} {v} 3B 4A"), PLAIN),
    "dates first": (lines("2020-03-0{k},{u},{v},{w}"), WEIGHTED),
    "numbered roads": ("road,i,j,length\n" + lines("7{k},{u},{v},{w}"), WEIGHTED),
    "roads numbered like vertices": ("link,u,v\n" + lines("1{k},{u},{v}"), PLAIN),
    "named lines": ("line,from_bus,to_bus,x\n" + lines("L{k},{u},{v},{w}"), WEIGHTED),
    "names throughout": ("route,stop_a,stop_b\n" + lines("R{k},{a},{b}"), NAMED),
    "trips": (
        "trip_id,start_time,end_time,start_dock,end_dock\n"
        + lines("9{k},2020-03-01 10:0{k},2020-03-01 10:1{k},{u},{v}"),
        PLAIN,
    ),
    "a period": ("start,end,i,j\n" + lines("13000001{k}0,13000001{k}5,{u},{v}"), PLAIN),
    "an id last": ("from,to,osm_id\n" + lines("{u},{v},88{k}"), PLAIN),
    "a count first": ("count,sender,receiver\n" + lines("{w},{u},{v}"), WEIGHTED),
    "sizes above weights": ("16 9\n" + lines("{u} {v} {w}"), WEIGHTED),
    "vertex count above": ("16\n" + lines("{u} {v}"), PLAIN),
    "sizes of a matrix above": ("16 16 9\n" + lines("{u} {v}"), PLAIN),
    "a total": ("line,u,v,w\n" + lines("L{k},{u},{v},{w}") + "Total,118,121,28.25\n", WEIGHTED),
    "arrows": (lines("{u}->{v}"), PLAIN),
    "arrows and weights": ("Links\n" + lines("{u} -> {v}: {w}"), WEIGHTED),
    "dashes between names": (lines("{a} -- {b};"), NAMED),
    "sets": (lines("{{{u}, {v}}}"), PLAIN),
    "statements": (lines("{u} {v};"), PLAIN),
    "pairs": (lines("({u}, {v}),"), PLAIN),
    "quoted pairs": (lines("('{a}', '{b}')"), NAMED),
    "a printed list": (str(ARCS), WEIGHTED),
    "a printed array": (str(np.array(ARCS)[:, :2].astype(int)), PLAIN),
    "printed attributes": (lines("({u}, {v}, {{'weight': {w}}})"), WEIGHTED),
    "numpy scalars": (lines("(np.int64({u}), np.int64({v}))"), PLAIN),
    "double colons": (lines("{u}::{v}::{w}"), WEIGHTED),
    "unknown names": ("person,friend_id,closeness\n" + lines("{u},{v},{w}"), WEIGHTED),
    "numbered names": ("V1,V2,V3\n" + lines("{u},{v},{w}"), WEIGHTED),
}


@pytest.mark.parametrize("kind", EVIDENT)
def test_an_evident_layout_is_read(kind):
    content, expected = EVIDENT[kind]
    assert graph_of(content)[0] == expected


DOUBTFUL = {
    "seconds first": (lines("1{t} {u} {v}"), PLAIN),
    "id first": (lines("{k} {u} {v}"), PLAIN),
    "id first, with lengths": (lines("{k} {u} {v} {w}"), WEIGHTED),
    "numbered lines": (lines("{k}: {u} {v}"), PLAIN),
    "snapshots": (lines("11 {u} {v}") + lines("12 {u} {v}") + lines("14 {u} {v}"), PLAIN),
    "name first": (lines("L{k},{u},{v}"), PLAIN),
    "unknown header": ("strecke,p,q\n" + lines("30{k},{u},{v}"), PLAIN),
    "a letter first": (lines("e {u} {v}"), PLAIN),
    "weight first": (lines("{w} {u} {v}"), WEIGHTED),
    "a word between": (lines("{u}\tbinds\t{v}"), PLAIN),
    "three words": (lines("{a},likes,{b}"), NAMED),
    "a category": ("source,target,relation\n" + lines("{u},{v},1{code}"), PLAIN),
    "codes": (lines("{u} {v} {code}"), PLAIN),
    "time of 1998 last": (lines("{u} {v} 9000001{t:02}"), PLAIN),
    "times across 2001": (lines("{u} {v} {millennium}"), PLAIN),
    "years": (lines("{u} {v} 199{k}"), PLAIN),
    "sizes": ("16 9\n" + lines("{u} {v}"), PLAIN),
    "sizes of a matrix": ("16 16 9\n" + lines("{u} {v} {w}"), WEIGHTED),
    "no size line": (
        "%%MatrixMarket matrix coordinate pattern general\n" + lines("{u} {v}"),
        PLAIN,
    ),
}


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_doubt_is_asked_about_and_the_first_advice_is_right(kind):
    content, expected = DOUBTFUL[kind]
    with pytest.raises(InputError) as asked:
        graph_of(content)
    assert graph_of(content, **advice(asked.value)[0])[0] == expected


def test_a_question_shows_the_rows_and_each_reading():
    with pytest.raises(InputError) as asked:
        graph_of(lines("L{k},{u},{v}"))
    assert "line 2:  L1  12  14" in str(asked.value)
    for settings, first_edge in zip(advice(asked.value), [{"11", "12"}, {"L0", "11"}], strict=True):
        assert (
            frozenset(first_edge) in graph_of(lines("L{k},{u},{v}"), weight="none", **settings)[0]
        )


@pytest.mark.parametrize(
    "table", ["Id,Label\n{u}{v},{a}", "age,salary\n{u},{v}00", "town,head\nT{k},{a}"]
)
def test_a_table_of_two_columns_is_asked_about(table):
    header, row = table.split("\n")
    with pytest.raises(InputError, match="unclear") as asked:
        graph_of(f"{header}\n{lines(row)}", header=True)
    assert len(graph_of(f"{header}\n{lines(row)}", header=True, **advice(asked.value)[0])[0]) == 9


def test_measurements_are_not_vertices():
    with pytest.raises(InputError, match="fractions"):
        graph_of("height,mass\n" + lines("1.{u},{w}"))
    assert graph_of("0704.0001 0705.0112\n0706.1234 0801.0045\n")[0] == pairs(
        [("0704.0001", "0705.0112"), ("0706.1234", "0801.0045")]
    )


def test_tuples_are_vertices():
    expected = pairs((f"({u}, 0)", f"({v}, 'x')", w) for u, v, w in ARCS)
    assert graph_of(lines("({u}, 0) ({v}, 'x') {{'weight': {w}}}"))[0] == expected
    assert graph_of(lines("(({u},0), ({v}, 'x'), {w})"))[0] == expected


@given(st.integers(0, 10**6), st.integers(6, 40), st.sampled_from([3, 9, 40]), st.booleans())
def test_whole_weights_raise_no_question(seed, size, heaviest, is_bipartite):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.random((size, size)) < 0.7, 1)
    if is_bipartite:
        upper = np.zeros_like(upper)
        upper[: size // 2, size // 2 :] = True
    arcs = [(u, v, rng.integers(1, heaviest + 1)) for u, v in np.argwhere(upper)]
    assert graph_of("".join("{} {} {}\n".format(*arc) for arc in arcs), format="edges")[0] == pairs(
        arcs
    )


def test_a_long_sorted_list_is_judged_on_all_its_length():
    """In its first rows, the weights share more with the second column than the first does."""
    arcs = [(0, v, (v + 7) % 1200 + 1) for v in range(1, 1200)]
    arcs += [(u, u + step, u + 9) for u in range(1, 1190) for step in range(1, 6)]
    assert graph_of("".join("{} {} {}\n".format(*arc) for arc in arcs))[0] == pairs(arcs)


RATINGS = "1,2,4\n1,3,2\n2,1,5\n3,2,1\n3,3,3\n"
TWO_SIDED = pairs((f"left:{r[0]}", f"right:{r[2]}", int(r[4])) for r in RATINGS.split())


def test_two_kinds_of_id():
    assert graph_of("customer_id,product_id,stars\n" + RATINGS)[0] == TWO_SIDED
    turned = "".join(f"{line[4]},{line[:3]}\n" for line in RATINGS.split())
    assert graph_of("rating,userId,movieId\n" + turned)[0] == TWO_SIDED
    for top, file in [
        ("plant,bee,visits\n", "g"),
        ("shop_id,van_id,w\n", "g"),
        ("", "ratings.csv"),
    ]:
        with pytest.raises(InputError) as asked:
            graph_of(top + RATINGS, file)
        assert graph_of(top + RATINGS, file, **advice(asked.value)[0])[0] == TWO_SIDED
    assert len(graph_of("user,item,stars\n" + RATINGS, two_sided=False)[0]) == 3
    assert graph_of("user,film\nann,Up\nbo,Up\n")[0] == pairs([("ann", "Up"), ("bo", "Up")])


def test_ratings_with_no_header():
    rows = [(user, film, 1 + user * film % 5) for user in range(1, 6) for film in range(1, 12)]
    content = "".join("{} {} {} 88125094{}\n".format(*row, row[0]) for row in rows)
    with pytest.raises(InputError) as asked:
        graph_of(content)
    assert len(graph_of(content, **advice(asked.value)[0])[0]) == 55


def test_a_two_sided_matrix():
    matrix = np.array([[0, 2, 0, 1.5], [3, 0, 0, 0], [0, 0, 0, 4]])
    expected = pairs((f"left:{u}", f"right:{v}", matrix[u, v]) for u, v in np.argwhere(matrix))
    array = saved(lambda file: np.save(file, matrix))
    with pytest.raises(InputError) as asked:
        graph_of(array)
    assert graph_of(array, **advice(asked.value)[0])[0] == expected
    assert graph_of(pd.DataFrame(matrix).to_csv(), format="matrix", two_sided=True)[0] == expected


def test_matrices_as_r_and_pandas_write_them():
    ring = np.roll(np.eye(5, dtype=int), 1, axis=0) * [1, 2, 3, 4, 5]
    ring += ring.T
    towns, stand_ins = ["A b", "C", "D", "E", "F"], ["V1", "V2", "V3", "V4", "V5"]

    def expected(names):
        return pairs((names[u], names[v], ring[u, v]) for u, v in np.argwhere(ring))

    numbered = pd.DataFrame(ring, range(1, 6), stand_ins)
    assert graph_of(numbered.to_csv())[0] == expected(stand_ins)
    assert graph_of("A ring\n" + numbered.to_csv(lineterminator=",\n"))[0] == expected(stand_ins)
    assert graph_of(numbered.to_csv(sep=" ", index_label=False))[0] == expected(stand_ins)
    assert graph_of(pd.DataFrame(ring, towns, ["A.b", *towns[1:]]).to_csv())[0] == expected(towns)
    assert graph_of(pd.DataFrame(ring, towns, towns).iloc[:, ::-1].to_csv())[0] == expected(towns)
    with pytest.raises(InputError, match="different names"):
        graph_of(pd.DataFrame(ring, towns, list("pqrst")).to_csv())


def test_the_line_names_the_columns_and_counts_what_went():
    content = "note,to,from,w\nx,a,b,1\nx,a,b,2\nx,b,c,1\nx,c,c,1\nx,c,d,0\nx,a,c,NA\n"
    with pytest.raises(InputError, match="line 7") as asked:
        graph_of(content)
    assert graph_of(content, **advice(asked.value)[0]) == (
        pairs([("a", "b", 3), ("b", "c", 1)]),
        "Read input: 3 vertices and 2 edges (utf-8, comma-separated, header on line 1, ends in "
        "columns 'from' and 'to', 1 repeated or reversed arc added up, weights in column 'w'); set "
        "aside the column 'note', 1 incomplete row, 1 loop, 1 isolated vertex, 1 edge of weight 0.",
    )


def test_one_name_in_two_unicode_forms():
    graph, line = graph_of("from,to\nZu\u0308rich,Bern\nBasel,Z\u00fcrich\n")
    assert graph == pairs([("Zu\u0308rich", "Bern"), ("Basel", "Zu\u0308rich")])
    assert "1 name in two Unicode forms merged" in line


def either(content, is_graph=None, **options):
    return read_either(source(content), GraphOptions(**options), is_graph=is_graph)[0]


@pytest.mark.parametrize(
    "content",
    [
        "source,income,target\n" + lines("s{code},{w},{code}"),
        lines("1{t} {u} {v}"),
        "user_id,item_id,rating\n" + RATINGS,
        saved(lambda file: np.save(file, np.array(ARCS)[:, :2].T)),
    ],
    ids=["source and target", "a log", "ratings", "an edge index"],
)
def test_what_may_be_a_graph_or_a_table_is_asked_about(content):
    with pytest.raises(InputError, match=r"experiment\.graph=false"):
        either(content)
    assert not isinstance(either(content, is_graph=False), GraphFile)


def test_named_ends_that_pair_up_are_a_graph():
    for content in ("source,closeness,target\n" + lines("{u},{w},{v}"), "p edge 2 1\ne 1 2\n"):
        assert isinstance(either(content), GraphFile)


def test_an_empty_file_is_neither():
    with pytest.raises(InputError, match="empty"):
        either("")
