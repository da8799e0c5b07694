"""The libraries for rarer formats, which an install may lack."""

import importlib
from types import ModuleType

from harness.errors import InputError


def import_extra(module: str, extra: str, form: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f'{form} needs the extra {extra}: pip install ".[{extra}]" in a clone, or '
            f"pip install {module.partition('.')[0]}"
        ) from None
