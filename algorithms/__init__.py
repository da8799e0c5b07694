"""Sparsify graphs, split tables into groups, and choose columns.

Each function takes arrays or graphs and returns its answer, usually as a frozen dataclass. The
figures in an answer are in floating point; `harness.verify` and the command line prove them.
"""

import lazy_loader

# __init__.pyi lists the public names. Each is imported when it is first used, so that a checker can
# import `algorithms.inputs` without loading any construction.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
