import os
import sys

if __name__ == "__main__":
    # `python -m` looks in the working folder first, where algorithms.py may be a user's own.
    _root = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    if sys.path[0] == os.getcwd() != _root:
        sys.path.pop(0)

    from harness.cli import main

    sys.exit(main())
