"""The constructions: arrays in, frozen answers out. `harness.verify` checks the answers."""

import lazy_loader

# __init__.pyi lists the public names. Each is imported when it is first used, so that a checker can
# import `algorithms.inputs` without loading any construction.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
