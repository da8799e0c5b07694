# Speed and memory targets, each measured beside its rivals in the same run.
suites: [mixed, roots, scale, bss, quality, sampling, resistances, columns, invertibility,
         partitions]
repeats: 3   # rounds of timing; medians are compared
