"""Choosing columns of a matrix: to reconstruct it, or to be well invertible."""
