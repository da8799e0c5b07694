"""Polynomials in several variables, and real stability. Internal."""
