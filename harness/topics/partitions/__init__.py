"""Weaver partitions and Anderson pavings."""
