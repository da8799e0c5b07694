# Compare sparsifiers of the complete graph with Ramanujan graphs.
lps_p: [3, 5, 23]   # Lubotzky-Phillips-Sarnak graphs of degree p + 1
lps_q: 11           # on q (q^2 - 1) / 2 vertices; each p must be a square modulo q
paley: [29, 101]    # Paley graphs on these primes, each 1 modulo 4
refine: false       # re-optimise the sparsifiers' weights
