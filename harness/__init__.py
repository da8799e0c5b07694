"""Runs the experiments, checks their answers and writes the run folder."""
