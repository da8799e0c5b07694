import pytest

from polynomials import RandomVector, have_common_interlacing, mixed_characteristic
from polynomials.exact.arrays import ExactArray
from polynomials.exact.hermitian import relative_charpoly
from polynomials.mixed.outcome_tree import OutcomeTree
from polynomials.mixed.random_vectors import Ensemble
from polynomials.mixed.split_tree import SplitTree
from polynomials.polynomial import from_flint
from tests.oracles import expected_by_enumeration, integer_rows


@pytest.mark.parametrize("is_complex", [False, True])
def test_nodes_are_conditional_expectations(is_complex):
    supports = [integer_rows(k, (k, 2), is_complex=is_complex) for k in (3, 1, 2)]
    probabilities = [["1/2", "1/3", "1/6"], [1], ["1/5", "4/5"]]
    ensemble = Ensemble.of(map(RandomVector, supports, probabilities))
    tree, fixed = OutcomeTree(ensemble, max_work=1), ()
    for choice in (2, 0, 1):
        for k, branch in enumerate(tree.branches()):
            expected = expected_by_enumeration(
                supports, probabilities, fixed=(*fixed, k), whiten=True
            )
            assert branch.coefficients == expected
        here = expected_by_enumeration(supports, probabilities, fixed=fixed, whiten=True)
        assert tree.polynomial().coefficients == here
        tree.take(choice)
        fixed += (choice,)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("rank", [1, 2, 4])
def test_the_split_tree_is_the_general_tree_in_twice_the_dimension(rank, is_complex):
    rows = ExactArray.of(integer_rows(rank, (9, rank), is_complex=is_complex, size=1000) / 8)
    ensemble = Ensemble.of_partitions(rows, 2)
    special, general = SplitTree(rows), OutcomeTree(ensemble, max_work=10)
    assert special.polynomial() == mixed_characteristic(ensemble.covariances, whiten=True)
    for choice in (0, 1, 1, 0, 1, 0, 0, 0, 1):
        assert special.branches() == general.branches()
        assert have_common_interlacing(special.branches())
        special.take(choice)
        general.take(choice)


def test_at_the_largest_rank_nodes_are_means_and_the_leaf_is_a_determinant():
    rows = ExactArray.of(integer_rows(0, (8, 6)))
    tree = SplitTree(rows)
    for index in range(8):
        first, second = tree.branches()
        assert first + second == 2 * tree.polynomial()
        tree.take(index % 2)
    halves = [relative_charpoly(rows[k::2].gram().scaled(2), rows.gram()) for k in (0, 1)]
    assert tree.polynomial() == from_flint(halves[0] * halves[1])
