# Speed and memory targets, each measured beside its rivals in the same run.
suites: [mixed, roots, scale, bss, quality, sampling, resistances, columns, invertibility,
         partitions, balance, scaling, alarm, root_families, convolutions, large, against_dense]   # and largest, only when it is named
repeats: 5   # rounds of timing; medians are compared, and fewer than 4 seldom show a slowdown
