"""Other programs' routes to the same answers, each used as well as we know how."""

import shutil
import subprocess
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import fmpz, fmpz_poly
from sympy.polys.matrices import DomainMatrix

from polynomials.exact.precision import working_precision
from polynomials.exact.scalars import bits_for, midpoint

# The clock of gp counts whole milliseconds, so a short call is repeated for this long.
_LEAST_MILLISECONDS = 20
NO_PARI = "gp, from Debian's pari-gp, is not installed"


def sympy_mixed(matrices: np.ndarray) -> list[int]:
    """Expand det(x I + sum z_i A_i) in a polynomial ring, apply each 1 - d/dz_i, and set z = 0.

    The determinant is sympy's division-free `charpoly`, many times faster here than its `det`.
    The operators keep just the square-free monomials, so they are applied in one pass.
    """
    count, size, _ = matrices.shape
    ring, *variables = sympy.ring([f"z{index}" for index in range(count)], sympy.ZZ)
    entries = [
        [-sum(int(a) * z for a, z in zip(cell, variables, strict=True)) for cell in row]
        for row in np.moveaxis(matrices, 0, -1)
    ]
    expansion = DomainMatrix(entries, (size, size), ring.to_domain()).charpoly()
    return [
        sum((-1) ** sum(powers) * int(c) for powers, c in term.items() if max(powers) <= 1)
        for term in reversed(expansion)
    ]


def has_pari() -> bool:
    return shutil.which("gp") is not None


def pari_roots(coefficients: list[int], digits: int) -> tuple[list[str], float]:
    """`polrootsreal`, on gp's own clock and with a stack that never has to grow."""
    text = ",".join(str(fmpz(value)) for value in coefficients)  # Python refuses long integers
    script = (
        f"default(realprecision, {digits}); p = Polrev([{text}]);"
        "start = getwalltime(); calls = 0;"
        f"until(getwalltime() - start >= {_LEAST_MILLISECONDS}, roots = polrootsreal(p); calls++);"
        "print((getwalltime() - start) / (1. * calls));"
        "for(i = 1, #roots, print(roots[i]))"
    )
    command = ["gp", "--quiet", "--fast", "--stacksize", "1G"]
    done = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
    milliseconds, *roots = done.stdout.replace(" E", "e").split()
    return roots, float(milliseconds) / 1000


def flint_roots(coefficients: list[int], digits: int) -> list[Any]:
    with working_precision(bits_for(digits)):
        roots: list[Any] = fmpz_poly(coefficients).complex_roots()
        return [midpoint(root.real) for root, _ in roots]


def mpmath_roots(coefficients: list[int], digits: int) -> list[Any]:
    """`polyroots`, with the extra steps and bits without which it does not converge."""
    degree = len(coefficients) - 1
    with mpmath.workdps(digits):
        roots = mpmath.polyroots(coefficients[::-1], maxsteps=20 * degree, extraprec=4 * degree)
        return sorted(root.real for root in roots)
