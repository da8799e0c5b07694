"""Mixed characteristic polynomials, the barrier walk, the descent, and Laguerre polynomials."""
