"""Ramanujan graphs, by 2-lifts and by search."""
