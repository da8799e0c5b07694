# The ratio of the extreme roots of (1 - D)^(dn) x^n, approaching the BSS bound from below.
d: [2, 4, 9]                           # each above 1, with d n whole
degrees: [2, 5, 10, 20, 50, 100, 200]  # n
