# Settings under `experiment.`, for each experiment that leaves its defaults.
# Times depend on the machine and its load, so only the targets on memory are here.
benchmark: suites=scale
