"""Timing, and the rival programs that are timed."""
