"""Balanced splits, measured with pandas and numpy alone."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import balanced_split, weaver_partition
from algorithms.partitions.balanced import search
from algorithms.partitions.balanced.columns import named_columns, sort_columns
from algorithms.partitions.balanced.energy import Energy
from algorithms.partitions.balanced.features import features_of
from polynomials import TooLargeError


def people(count, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "name": [f"person {row}" for row in range(count)],
            "site": pd.Categorical(rng.choice(5, count, p=[0.5, 0.3, 0.1, 0.07, 0.03])),
            "sex": rng.choice(["f", "m", None], count, p=[0.5, 0.45, 0.05]),
            "smokes": rng.random(count) < 0.2,
            "age": pd.array(np.where(rng.random(count) < 0.1, None, rng.integers(18, 80, count))),
            "income": rng.lognormal(10, 1, count),
        }
    ).astype({"age": "Int64"})


def gaps(numbers, labels):
    by_part = numbers.groupby(labels)
    return np.array(
        [np.ptp(moment.to_numpy(), axis=0) for moment in (by_part.mean(), by_part.std(ddof=0))]
    )


def assert_beats_chance(numbers, split):
    kept = np.setdiff1d(np.arange(len(numbers)), split.dominant)
    numbers, labels = pd.DataFrame(numbers).astype(float).iloc[kept], split.labels[kept]
    rng = np.random.default_rng(0)
    chance = np.median([gaps(numbers, rng.permutation(labels)) for _ in range(51)], axis=0)
    assert (gaps(numbers, labels) <= chance).all()
    stated = (gaps(numbers, labels) / numbers.std(ddof=0).to_numpy()).max(axis=1)
    assert [split.mean_gap, split.deviation_gap] == pytest.approx(stated, abs=1e-7)


def count_range(column, labels):
    return np.ptp(
        pd.crosstab(labels, column.astype(object).fillna("hole")).to_numpy(), axis=0
    ).max()


@pytest.mark.parametrize(("count", "parts"), [(60, 2), (301, 3), (400, 10)])
def test_a_mixed_table_as_it_is(count, parts):
    table = people(count)
    split = balanced_split(table, parts, rng=count)
    assert np.ptp(np.bincount(split.labels)) <= 1
    for column in table.site, table.sex, table.smokes, table.age.isna():
        assert count_range(column, split.labels) <= 1
    assert (split.ignored, split.count_error < 1) == (("name",), True)
    assert_beats_chance(table[["age", "income"]], split)


def test_a_table_of_several_pools(monkeypatch):
    monkeypatch.setattr(search, "POOL", 200)
    table = people(3_000).assign(
        clinic=np.random.default_rng(0).integers(40, size=3_000).astype(str)
    )
    split = balanced_split(table, 3, rng=0)
    assert max(count_range(table[name], split.labels) for name in ("site", "sex", "clinic")) <= 1
    assert_beats_chance(table[["age", "income"]], split)


@pytest.mark.parametrize("law", ["standard_cauchy", "lognormal"])
@pytest.mark.parametrize("parts", [2, 4])
def test_heavy_tails(law, parts):
    rows = getattr(np.random.default_rng(parts), law)(size=(300, 4))
    split = balanced_split(rows, parts, rng=0)
    assert_beats_chance(rows, split)
    assert np.ptp(np.bincount(split.labels[split.dominant], minlength=parts)) <= 1


def heights(typos, size):
    rng = np.random.default_rng(typos)
    rows = np.column_stack([rng.normal(170, 9, 200), rng.normal(40, 10, 200)]).round()
    rows[:typos, 0] = size
    return rows


@pytest.mark.parametrize("typos", [1, 2, 5])
@pytest.mark.parametrize("size", [1_700, 1e8])
@pytest.mark.parametrize("split_of", [balanced_split, weaver_partition])
def test_wild_values_are_named_and_distort_nothing(split_of, size, typos):
    rows = heights(typos, size)
    options = {"rng": 0} if split_of is balanced_split else {"max_work": 0}
    split = split_of(rows, **options)
    assert list(split.dominant) == list(range(typos))
    assert np.ptp(np.bincount(split.labels[:typos], minlength=2)) <= 1
    first, second = (rows[typos:, 0][split.labels[typos:] == part] for part in (0, 1))
    assert first.std() == pytest.approx(second.std(), rel=0.05)
    assert first.mean() == pytest.approx(second.mean(), abs=0.5)


def test_weaver_keeps_equal_sizes_and_prefers_the_search_around_a_wild_row():
    rows = heights(1, 1_700)[:60]
    assert (found := weaver_partition(rows)).method == "potential"
    assert found.descent is not None
    assert np.ptp(np.bincount(weaver_partition(rows, parts=3, equal_sizes=True).labels)) == 0


def test_ordinary_rows_are_not_dominant():
    rng = np.random.default_rng(0)
    for shape in (12, 2), (100, 30), (20, 50), (500, 3):
        assert not len(balanced_split(rng.normal(size=shape), rng=0).dominant)


def test_covariances_are_balanced():
    rows = np.random.default_rng(0).normal(size=(400, 8))
    frame, labels = np.linalg.qr(rows)[0], balanced_split(rows, rng=0).labels

    def excess(labels):
        return abs(np.linalg.eigvalsh(frame[labels == 0].T @ frame[labels == 0]) - 0.5).max()

    assert excess(labels) < 0.25 * excess(np.arange(400) % 2)


def test_seeds_give_different_splits_and_repeat():
    table = people(200)
    first, again, other = (balanced_split(table, rng=seed).labels for seed in (1, 1, 2))
    assert (first == again).all()
    assert 0.3 < (first == other).mean() < 0.7


@pytest.mark.parametrize(
    ("sizes", "expected"), [([0.7, 0.3], [70, 30]), ([3, 1, 1], [60, 20, 20]), ([97, 3], [97, 3])]
)
def test_stated_sizes(sizes, expected):
    split = balanced_split(people(100), sizes, rng=0)
    assert (list(np.bincount(split.labels)), split.count_error < 1) == (expected, True)


@pytest.mark.parametrize("pool", [30, 2_000])
def test_groups_stay_together_in_parts_of_the_right_size(pool, monkeypatch):
    monkeypatch.setattr(search, "POOL", pool)
    table = people(400).assign(home=np.random.default_rng(0).integers(90, size=400))
    split = balanced_split(table, 3, groups="home", rng=0)
    assert table.assign(part=split.labels).groupby("home").part.nunique().max() == 1
    assert np.ptp(np.bincount(split.labels)) <= 3
    assert_beats_chance(table[["age", "income"]], split)
    same = balanced_split(table.drop(columns="home"), 3, groups=table.home, rng=0)
    assert (same.labels == split.labels).all()


@pytest.mark.parametrize("has_groups", [False, True])
def test_the_model_of_a_swap_is_the_change_in_energy(has_groups):
    rng = np.random.default_rng(0)
    groups = np.arange(60) // 3 if has_groups else np.arange(60)
    features = features_of(sort_columns(named_columns(people(60))), np.arange(60) < 2, 2)
    energy, pool = Energy(features, groups, np.array([0.4, 0.6])), np.arange(groups.max() + 1)
    labels = np.concatenate([[0, 1], rng.integers(2, size=len(pool) - 2)])
    excess = energy.excess(labels)
    kernel = energy.number_kernel(pool) + energy.count_kernel(pool)
    slopes = energy.number_slopes(excess, pool) + energy.count_slopes(excess, pool)
    for other in np.flatnonzero(labels == 1):
        swapped = labels.copy()
        swapped[[0, other]] = 1, 0
        linear = slopes[1, 0] - slopes[0, 0] + slopes[0, other] - slopes[1, other]
        model = 2 * (linear + kernel[0, 0] + kernel[other, other] - 2 * kernel[0, other])
        assert energy.value(energy.excess(swapped)) - energy.value(excess) == pytest.approx(model)


VALUES = [3, 1, 4, 15, 9, 2, 6, 5]


@pytest.mark.parametrize(
    "table",
    [
        VALUES,
        [[value, "x"] for value in VALUES],
        {"a": [Decimal(value) for value in VALUES], "empty": [None] * 8},
        np.array(VALUES) + 2**62,
        np.array(VALUES) * 1e300,
        np.array([(value,) for value in VALUES], dtype=[("a", float)]),
        np.ma.masked_equal([VALUES, [7] * 8], 7).T,
        scipy.sparse.csr_array(np.array([VALUES]).T),
        pd.Series(pd.to_datetime(VALUES, unit="D", utc=True)),
        pd.DataFrame([VALUES, [pd.NA] * 8], index=["a", "a"]).T,
    ],
)
def test_every_container_gives_the_same_balance(table):
    split = balanced_split(table, rng=0)
    assert split.mean_gap == pytest.approx(balanced_split(np.array(VALUES), rng=0).mean_gap)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({"a": [1, np.inf]}, {}, "row 1 of the column 'a' is infinite"),
        ({"a": [1, 2], "b": [1]}, {}, "differ in length"),
        (np.ones((4, 1), complex), {}, "complex"),
        (np.ones((0, 2)), {}, "empty"),
        (np.ones((2, 2, 2)), {}, "shape"),
        (VALUES, {"sizes": 9}, "8 rows are too few"),
        (VALUES, {"sizes": 0.5}, "sizes must be"),
        (VALUES, {"sizes": [1, 0]}, "positive shares"),
        (VALUES, {"groups": [0] * 8}, "too few"),
        (VALUES, {"groups": [0, 1]}, "one label for each"),
        (VALUES, {"groups": "home"}, "no such column"),
    ],
)
def test_bad_input(table, options, message):
    with pytest.raises(ValueError, match=message):
        balanced_split(table, **options)


def test_a_huge_table_is_refused_before_it_is_expanded():
    with pytest.raises(TooLargeError, match="cells"):
        balanced_split(scipy.sparse.csr_array((10**6, 10**6)))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.sampled_from("abc"), st.none() | st.floats(-1e9, 1e9)), min_size=4, max_size=30
    ),
    st.integers(2, 4),
)
def test_any_small_table_is_split_evenly(rows, parts):
    split = balanced_split(rows, parts, rng=0)
    assert np.ptp(np.bincount(split.labels, minlength=parts)) <= 1
    assert split.count_error < 1
    assert np.isfinite([split.mean_gap, split.deviation_gap]).all()
