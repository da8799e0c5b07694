"""Mixed characteristic polynomials and what is built on them. Internal."""
