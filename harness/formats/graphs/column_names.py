"""What the name of an edge list's column says about it."""

import re
from itertools import combinations

from harness.formats.identifiers import is_id_name
from harness.formats.table import words_of

_SUFFIX = r"[ _]?(node|vertex)?[ _]?(id|name)?"
_TAIL = re.compile(r"(source|src|from|origin|start|tail)" + _SUFFIX, re.I)
_HEAD = re.compile(r"(target|dst|dest|destination|to|end|head)" + _SUFFIX, re.I)
_END = re.compile(r"(node|vertex|id|user)[ _]?[012ab]", re.I)
WEIGHT = re.compile(r"weights?|w|edge[ _]?weights?", re.I)
TIME = re.compile(r"t|ts|time|time_?stamp|date|year", re.I)
INDEX = re.compile(r"(edge_?)?id|index|key|unnamed: 0", re.I)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_FROM = _words("source src from origin orig start tail init begin f out left first dep departure")
_TO = _words("target tgt dst dest destination to end head term t in right second arr arrival")
_OPPOSITES = {
    frozenset(pair.split("/"))
    for pair in _words(
        "u/v i/j s/t s/d o/d row/col row/column fbus/tbus frombus/tobus von/nach de/vers "
        "origen/destino sender/receiver sender/recipient caller/callee citing/cited parent/child "
        "follower/followee follower/followed ego/alter winner/loser home/away pre/post "
        "exporter/importer rater/ratee truster/trustee trustor/trustee upstream/downstream "
        "predator/prey"
    )
}
_PEOPLE = _words(
    "user customer reviewer author actor student person member patient voter player listener "
    "reader visitor shopper buyer employee director developer client"
)
_THINGS = _words(
    "item movie film product book song track album artist paper article course tag group page "
    "event business game anime joke venue place location club project repo topic category video "
    "app recipe restaurant question bill company board store sku isbn"
)
_RELATIVES = _words(
    "friend follower followee followed following parent child neighbor neighbour other next "
    "previous prev related similar linked referrer referred manager boss mother father spouse "
    "partner peer contact reply cited citing ref reference coauthor opponent"
)
_QUANTITIES = _words(
    "weight count value amount strength length distance dist cost capacity flow score rating "
    "duration frequency freq volume total sum num n similarity probability conductance size "
    "minutes seconds km passengers population"
)
_CATEGORIES = _words(
    "type kind class category cat label group layer relation rel relationship sign color colour "
    "code flag status mode community cluster directed oneway split etype edgetype"
)
_MOMENTS = _words("timestamp datetime date epoch unixtime created updated at day month year frame")
_MEASURES = _words("time date timestamp datetime year lat latitude lon lng longitude")
_TRAITS = _words("age income salary price height width mass temperature")
_EDGES = _words("edge link line arc road branch segment row no nr name osmid eid fid")


def end_columns(names: list[str]) -> tuple[int, int] | None:
    """Those with names like source and target, which by themselves say "edge list"."""
    tails, heads, ends = (
        [at for at, name in enumerate(names) if pattern.fullmatch(name)]
        for pattern in (_TAIL, _HEAD, _END)
    )
    if tails and heads:
        return tails[0], heads[0]
    return (ends[0], ends[1]) if len(ends) == 2 else None


def paired_columns(names: list[str]) -> list[tuple[int, int]]:
    """Those whose names match but for a word, such as u and v, or bus0 and bus1.

    A longer series, such as V1, V2, V3, only numbers the columns.
    """
    words = [words_of(name) for name in names]
    series = [[word for word in each if not _is_ordinal(word)] for each in words]
    pairs = []
    for first, second in combinations(range(len(names)), 2):
        if are_two_kinds(names[first], names[second]):
            pairs.append((first, second))
            continue
        if _MEASURES.intersection(words[first]):
            continue
        differing = [{a, b} for a, b in zip(words[first], words[second], strict=False) if a != b]
        if len(words[first]) != len(words[second]) or len(differing) != 1:
            continue
        (two,) = differing
        is_numbered = all(map(_is_ordinal, two)) and series.count(series[first]) == 2
        if is_numbered or two in _OPPOSITES or (two & _FROM and two & _TO):
            pairs.append((first, second))
    return pairs


def _is_ordinal(word: str) -> bool:
    return word.isdigit() or word in ("a", "b", "c")


def are_two_kinds(first: str, second: str) -> bool:
    """Whether one names people and the other things, as userId and movieId do."""
    stems = {_stem(first), _stem(second)}
    return bool(stems & _PEOPLE and stems & _THINGS)


def may_be_two_kinds(first: str, second: str) -> bool:
    """Whether they are two words, and nothing says that both stand for the same things."""
    stems = _stem(first), _stem(second)
    words = [set(stem.split()) for stem in stems]
    are_related = words[0] & words[1] or (words[0] | words[1]) & (_RELATIVES | _FROM | _TO)
    are_ends = end_columns([first, second]) or paired_columns([first, second])
    return min(map(len, stems)) >= 3 and not are_related and not are_ends


def is_quantity(name: str) -> bool:
    return bool(_QUANTITIES.intersection(words_of(name))) and not is_id_name(name)


def is_category_or_moment(name: str) -> bool:
    words = words_of(name)
    return bool(words) and words[-1] in _CATEGORIES | _MOMENTS and not is_quantity(name)


def names_a_value(name: str) -> bool:
    is_trait = not _TRAITS.isdisjoint(words_of(name))
    return is_trait or is_quantity(name) or is_category_or_moment(name)


def names_the_edge(name: str) -> bool:
    words = words_of(name)
    return is_id_name(name) or (bool(words) and _EDGES.issuperset(words))


def _stem(name: str) -> str:
    words = [word for word in words_of(name) if word not in ("id", "no", "name", "idx", "index")]
    stem = " ".join(words)
    for ending in ("id", "s"):
        if stem.removesuffix(ending) in _PEOPLE | _THINGS:
            return stem.removesuffix(ending)
    return stem
