"""Graphs and forests, which the constructions and their checkers must read alike."""
