# Speed and memory targets, each measured beside its rivals in the same run.
suites: [mixed, roots, scale, bss, quality, sampling, resistances, columns, invertibility]
repeats: 3   # rounds of timing; medians are compared
