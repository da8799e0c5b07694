import pytest
import scipy.special


def test_the_ratios_are_those_of_gauss_laguerre_nodes(barrierlab):
    run = barrierlab("experiment=laguerre")
    ratios = run.table("tables/ratios.csv")
    assert run.status == 0
    assert set(run.table("checks.csv").evidence) == {"proved"}
    assert ratios.n.max() == 200
    for row in ratios[ratios.n <= 20].itertuples():
        nodes, _ = scipy.special.roots_genlaguerre(row.n, (row.d - 1) * row.n)
        assert row.ratio == pytest.approx(nodes[-1] / nodes[0], rel=1e-12)
        assert row.limit == pytest.approx(((row.d**0.5 + 1) / (row.d**0.5 - 1)) ** 2)


def test_precision_sets_the_digits_of_the_roots(barrierlab):
    run = barrierlab(
        "experiment=laguerre", "experiment.d=1.5", "experiment.degrees=2", "precision=60"
    )
    three_plus_root_three = "4.73205080756887729352744634150587236694280525381038062805581"
    assert f",{three_plus_root_three}," in (run.folder / "tables/ratios.csv").read_text()
