"""Every experiment, in one report."""
