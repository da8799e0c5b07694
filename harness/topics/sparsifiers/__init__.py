"""Sparsifiers of graphs, vectors and semidefinite sums, by barriers and by resistances."""
