"""Exact polynomials and certified roots.

`__init__.pyi` lists the public names. Each is imported when it is first used, so that
`polynomials.limits` can be imported without loading numpy or FLINT.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
