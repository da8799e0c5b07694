"""What a run ran on. Nothing here names a path, a user or a host."""

import hashlib
import json
import os
import platform
import subprocess
from contextlib import suppress
from importlib import metadata
from itertools import chain
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

_PACKAGES = [
    "barrierlab", "numpy", "scipy", "mpmath", "gmpy2", "python-flint", "sympy", "hydra-core",
    "pandas", "matplotlib",
]  # fmt: skip


def version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def environment() -> dict[str, Any]:
    pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    details = ("internal_api", "version", "architecture")
    return {
        "versions": {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
        "blas": [{key: pool.get(key) for key in details} for pool in pools],
        "threads": max((pool["num_threads"] for pool in pools), default=None),
        "cpu": {"model": _cpu_model(), "cores": os.cpu_count(), "system": platform.system()},
        "commit": _commit(),
    }


def code_digest(*others: Path) -> str:
    """Of barrierlab's source and these files, which tells apart what no version or commit does."""
    root = Path(__file__).resolve().parents[2]
    own = (sorted((root / name).rglob("*.py")) for name in ("polynomials", "algorithms", "harness"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in chain(*own, others))).hexdigest()


def _cpu_model() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text("utf-8").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _commit() -> str | None:
    """barrierlab's own commit, never that of a repository that it happens to be installed in."""
    root = Path(__file__).resolve().parents[2]
    if (root / ".git").exists():
        command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        with suppress(OSError, subprocess.CalledProcessError):
            done = subprocess.run(
                command, cwd=root, capture_output=True, encoding="utf-8", check=True
            )
            return done.stdout.strip()
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = metadata.distribution("barrierlab").read_text("direct_url.json")
        return str(json.loads(origin or "{}")["vcs_info"]["commit_id"])
    return None
