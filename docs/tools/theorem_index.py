"""Write docs/theorems.md: each numbered result of the papers, with the claims that check it.

docs/papers/ has a file for each paper, which lists its results. The claims are those that
`experiment=all` made in results/reference, and each is filed under the results that its source
cites. An entry may name further `claims`, or else says `why_not` any claim can check it.
"""

import csv
import re
import tomllib
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent
INDEX = DOCS / "theorems.md"
REFERENCE = DOCS.parent / "results" / "reference" / "checks.csv"

_KINDS = "Theorem|Lemma|Corollary|Proposition|Claim|Fact|Conjecture|Definition|Answer"
_NUMBER = r"\d+(?:\.\d+)*"
_CITATION = re.compile(rf"({_KINDS})s? ({_NUMBER}(?:(?:, | and | to ){_NUMBER})*)")
# Such a source cites a result without testing its conclusion.
_ONLY_RELATED = re.compile("own guarantee|hypothes[ie]s of")

_INTRODUCTION = """\
# Index of theorems

Every numbered result in the five papers, with the claims that check it, or the reason that none
can. A *claim* is a statement that a run tests on instances, and `barrierlab experiment=all` makes
all of these. A claim is [proved](verdicts.md) on each instance, unless it is marked otherwise.

This page is [generated](development.md#the-manual) from the claims.
"""


@dataclass(frozen=True)
class MadeClaim:
    experiment: str
    name: str
    source: str
    evidence: str


@dataclass
class Result:
    name: str
    about: str
    claims: list[str] = field(default_factory=list)
    why_not: str = ""
    note: str = ""
    checked_by: list[MadeClaim] = field(default_factory=list)


@dataclass
class Paper:
    cited_as: str
    title: str
    results: dict[str, Result]
    is_numbered: bool = True


def read_papers() -> list[Paper]:
    papers = []
    for path in sorted(DOCS.glob("papers/*.toml")):
        fields = tomllib.loads(path.read_text("utf-8"))
        results = {name: Result(name, **entry) for name, entry in fields.pop("results").items()}
        papers.append(Paper(results=results, **fields))
    return papers


def read_claims() -> list[MadeClaim]:
    """The claims that hold on an instance where they could have failed.

    Each comes once, with its strongest evidence and the first experiment that has that.
    """
    claims: dict[tuple[str, str], MadeClaim] = {}
    with REFERENCE.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if (row["verdict"], row["vacuous"]) != ("holds", "false"):
                continue
            claim = MadeClaim(row["experiment"], row["claim"], row["source"], row["evidence"])
            first = claims.setdefault((claim.name, claim.source), claim)
            if claim.evidence == "proved" and first.evidence != "proved":
                claims[claim.name, claim.source] = claim
    return list(claims.values())


def cited_results(source: str, papers: list[Paper]) -> list[Result]:
    """The results that a source names, as in "Camacho 2014, Lemmas 4.1.15 to 4.1.17"."""
    by_name = {paper.cited_as: paper for paper in papers}
    _, *pieces = re.split(f"({'|'.join(by_name)})", source)
    found = []
    for cited_as, text in zip(pieces[::2], pieces[1::2], strict=True):
        paper = by_name[cited_as]
        if paper.is_numbered:
            found += [paper.results[name] for name in _numbered_names(text)]
        else:
            named = [name for name in paper.results if f", {name}" in text or f"and {name}" in text]
            found += [paper.results[name] for name in named]
    return found


def _numbered_names(text: str) -> list[str]:
    names = []
    for kind, numbers in _CITATION.findall(text):
        for span in re.split(", | and ", numbers):
            first, _, last = span.partition(" to ")
            section, dot, start = first.rpartition(".")
            stop = (last or first).rpartition(".")[2]
            names += [f"{kind} {section}{dot}{k}" for k in range(int(start), int(stop) + 1)]
    return names


def file_claims(papers: list[Paper], claims: list[MadeClaim]) -> None:
    """Fill in `checked_by`. Raises ValueError unless each result has claims or else a reason."""
    for claim in claims:
        if _ONLY_RELATED.search(claim.source):
            continue
        for result in cited_results(claim.source, papers):
            result.checked_by.append(claim)
    faults = []
    for paper in papers:
        for result in paper.results.values():
            place = f"{paper.cited_as}, {result.name}"
            for name in result.claims:
                named = [each for each in claims if each.name == name]
                result.checked_by += named[:1]
                if not named:
                    faults.append(f"{place}: no run makes the claim {name}, or it is vacuous")
            if bool(result.checked_by) == bool(result.why_not):
                faults.append(f"{place}: it needs either a claim or a reason, and not both")
    if faults:
        raise ValueError("\n".join(faults))


def render(papers: list[Paper]) -> str:
    pages = {
        heading: page.name
        for page in sorted(DOCS.glob("*.md"))
        for heading in re.findall(r"^## (\w+)$", page.read_text("utf-8"), re.MULTILINE)
    }
    lines = [_INTRODUCTION, "| paper | results | checked |", "|---|---|---|"]
    for paper in papers:
        checked = sum(bool(result.checked_by) for result in paper.results.values())
        link = f"[{paper.cited_as}](#{paper.cited_as.lower().replace(' ', '-')})"
        lines.append(f"| {link} | {len(paper.results)} | {checked} |")
    for paper in papers:
        lines += ["", f"## {paper.cited_as}", "", paper.title, ""]
        lines += ["| result | checked by |", "|---|---|"]
        for result in paper.results.values():
            heading = f"**{result.name[0].upper()}{result.name[1:]}.** {result.about}"
            verdict = result.why_not or _claims_by_experiment(result.checked_by, pages)
            cells = [heading, f"{verdict} {result.note}".strip()]
            lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def _claims_by_experiment(claims: list[MadeClaim], pages: dict[str, str]) -> str:
    by_experiment = defaultdict(list)
    for claim in dict.fromkeys(claims):
        mark = "" if claim.evidence == "proved" else f" ({claim.evidence})"
        by_experiment[claim.experiment].append(f"`{claim.name}`{mark}")
    parts = [
        f"{', '.join(names)} in [{experiment}]({pages[experiment]}#{experiment})"
        for experiment, names in by_experiment.items()
    ]
    return "; ".join(parts) + "."


def index_text() -> str:
    papers = read_papers()
    file_claims(papers, read_claims())
    return render(papers)


if __name__ == "__main__":
    INDEX.write_text(index_text(), "utf-8")
