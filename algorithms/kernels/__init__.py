"""Compiled loops over a graph, which work on a block of vectors at once. Internal.

A *block* has a row for each vertex and `WIDTH` columns. In single precision a row is one cache line
and one vector register, so sixteen vectors cost little more than one. Importing these modules
imports numba, so the public modules import them only where they are used.
"""
