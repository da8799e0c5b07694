from types import SimpleNamespace

from harness.topics import modules_named, witness_kinds


def test_no_two_topics_use_one_name():
    kinds = [kind for module in modules_named("witnesses") for kind in module.WITNESSES]
    assert list(witness_kinds().values()) == kinds


def test_ours_do_not_hide_an_outside_experiments():
    theirs = SimpleNamespace(kind="laguerre")
    assert witness_kinds(SimpleNamespace(WITNESSES=[theirs]))["laguerre"] is theirs
