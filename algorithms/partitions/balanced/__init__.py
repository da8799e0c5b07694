"""Splitting a table of numbers, categories and holes into parts that look alike."""
