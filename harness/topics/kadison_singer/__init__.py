"""Mixed characteristic polynomials, the barrier walk, the descent, and their toolkit."""
