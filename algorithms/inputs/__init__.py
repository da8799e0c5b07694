"""What the constructions and their checkers share: reading graphs, their structure, and numba."""
