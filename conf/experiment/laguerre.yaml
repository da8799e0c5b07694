# Show the sparsifiers' bound as a limit of roots of Laguerre polynomials.
d: [2, 4, 9]                           # as in bss; above 1, with d n whole
degrees: [2, 5, 10, 20, 50, 100, 200]  # the dimension n, up to 1,000
