"""Exact numbers, arrays and residues. Internal."""
