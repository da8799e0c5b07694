"""What a witness must be, for its measurements to mean anything.

These say nothing about an open question, so a run lists one only if it is violated.
"""

from harness.verify.checks import OWN_GUARANTEE, Claim


def _validity(name: str, statement: str) -> Claim:
    return Claim(
        name=name,
        statement=f"{statement} Measured: the number of faults.",
        identity=r"\mathrm{the\ witness\ is\ valid}",
        source=OWN_GUARANTEE,
    )


VALID_EXPANDERS = _validity(
    "valid_expanders",
    "Each graph is simple, has positive weights, and is within the average degree. Those that are "
    "said to have one weight, or to be regular, are so.",
)
VALID_MULTIPLIERS = _validity(
    "valid_multipliers",
    "Each term has a finite multiplier that is not negative, and each choice of terms is within "
    "the budget.",
)
VALID_COVER = _validity(
    "valid_cover",
    "Every column is in one set, and each set is proved well invertible. No two of the columns "
    "that are said to conflict can share a set.",
)
VALID_SPLITS = _validity("valid_splits", "Each split puts every row in part 0 or part 1.")
