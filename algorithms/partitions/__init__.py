"""Partitions of vectors, of a graph's edges and of a matrix's indices."""
