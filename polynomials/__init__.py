"""Exact polynomials and certified roots."""

import lazy_loader

# __init__.pyi lists the public names. Each is imported when it is first used, so that
# `polynomials.limits` can be imported without loading numpy or FLINT.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
