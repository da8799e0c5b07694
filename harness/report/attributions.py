"""The name and authors of a result, to show beside the place where it is cited from.

The papers that claims cite are theses and lecture notes, which mostly present others' theorems.
Each entry here follows the credit that the citing paper gives.
"""

import re

_BSS = "Batson, Spielman and Srivastava"
_MSS = "Marcus, Spielman and Srivastava"
_SUMS = "de Carli Silva, Harvey and Sato"
_SAMPLING = "Sparsification by random sampling (Rudelson and Vershynin)"
_RESISTANCES = "Sparsification by effective resistances (Spielman and Srivastava)"
_EXPANDERS = f"Twice-Ramanujan sparsifiers ({_BSS})"
_WEAVER = f"Weaver's conjecture, proved by {_MSS}"
_PAVING = f"The paving conjecture, proved by {_MSS}"
_OUTCOME = f"Sums of random rank-one matrices ({_MSS})"

# By paper, then by the number of a chapter, a section or one result. The longest match is taken.
_NAMES = {
    "Camacho 2014": {
        "1.1.7": "The Ahlswede-Winter inequality",
        "1.2": f"The barrier method ({_BSS})",
        "1.2.2": "The matrix determinant lemma",
        "1.2.3": "The Sherman-Morrison-Woodbury formula",
        **dict.fromkeys(["1.1.8", "1.2.8", "1.2.9", "1.3"], f"Sparse semidefinite sums ({_SUMS})"),
        "1.3.1": _EXPANDERS,
        "1.3.6": _EXPANDERS,
        "2": "Column-based reconstruction (Boutsidis, Drineas and Magdon-Ismail)",
        "2.2.3": "The norm of an oblique projection (Szyld)",
        **dict.fromkeys(
            ["2.3.2", "2.3.3", "2.3.4", "2.3.5"],
            "Randomized low-rank approximation (Halko, Martinsson and Tropp)",
        ),
        "3": "Covariance estimation (Srivastava and Vershynin; Youssef)",
        "3.2.2": "Rosenthal's inequality",
        "4.1": f"Interlacing families ({_MSS})",
        "4.1.1": _OUTCOME,
        **dict.fromkeys(["4.1.3", "4.1.4", "4.1.5"], f"Mixed characteristic polynomials ({_MSS})"),
        **dict.fromkeys(["4.1.13", "4.1.15", "4.1.16"], "Real stable polynomials"),
        "4.1.14": "Hurwitz's theorem",
        "4.1.17": "Real stable determinants (Borcea and Brändén)",
        "4.1.18": f"Mixed characteristic polynomials ({_MSS})",
        "4.2": f"The multivariate barrier method ({_MSS})",
        "4.2.4": "Real stable determinants (Borcea and Brändén)",
        "4.3": _WEAVER,
        "4.3.2": "Paving a projection (Weaver)",
    },
    "Srivastava 2010": {
        "2.1": "The Sherman-Morrison formula",
        "2.2": "The matrix determinant lemma",
        **dict.fromkeys(["1.6", "3"], f"Spectral sparsification ({_BSS})"),
        "3.8": "A matrix Chernoff bound (Rudelson; Ahlswede and Winter)",
        **dict.fromkeys(["3.9", "3.10"], _SAMPLING),
        "4": _RESISTANCES,
        **dict.fromkeys(["4.1", "4.2", "4.3"], _EXPANDERS),
        "4.2.1": _RESISTANCES,
        "4.5": "The Johnson-Lindenstrauss lemma (Achlioptas)",
        "4.6": "Laplacian solvers (Spielman and Teng)",
        "5": "Contact points of convex bodies (Srivastava)",
        "5.1": "",  # a section, an equation and a theorem of Rudelson's share this number
        **dict.fromkeys(["1.10", "6"], "Restricted invertibility (Spielman and Srivastava)"),
        "6.1": "Restricted invertibility (Bourgain and Tzafriri)",
    },
    "Spielman 2015": {
        "18": f"Linear-sized sparsifiers ({_BSS})",
        "18.4.1": "The Sherman-Morrison formula",
        "18.8": "",
    },
    "Lecture Series 4 2025": {
        "1": _EXPANDERS,
        "1.3": "The Sherman-Morrison formula",
        "1.4": "The matrix determinant lemma",
        "2": f"The Kadison-Singer proof ({_MSS})",
        **dict.fromkeys(["1.11", "2.2", "2.5"], _WEAVER),
        "2.3": _PAVING,
        "2.4": _OUTCOME,
        "2.6": "Jacobi's formula",
    },
}
_CITATION = re.compile(rf"({'|'.join(_NAMES)}),\D*(\d+(?:\.\d+)*)")


def attribution(source: str) -> str:
    """For the first numbered result that `source` cites; empty if there is no name to add."""
    if not (citation := _CITATION.search(source)):
        return ""
    names, number = _NAMES[citation[1]], citation[2]
    while number and number not in names:
        number = number.rpartition(".")[0]
    return names.get(number, "")
