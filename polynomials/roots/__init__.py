"""Real roots: isolation, refinement and exact comparison. Internal."""
