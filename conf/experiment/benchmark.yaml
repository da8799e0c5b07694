# Measure speed and memory beside rival programs, against targets.
# The suite `largest` runs only when it is named.
suites: [mixed, roots, root_families, convolutions, scale, bss, quality, equal_weights, large,
         against_dense, sampling, resistances, columns, column_refinement, frobenius, invertibility,
         partitions, balance, scaling, alarm]
repeats: 5   # rounds of timing; medians are compared, and fewer than 4 seldom show a slowdown
