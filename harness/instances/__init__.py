"""Seeded instances, each addressed by a family, a size and a generator."""
