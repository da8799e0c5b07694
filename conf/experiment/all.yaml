# Run every experiment, and write one report on all the theorems.
preset: standard  # or quick for smaller sizes, or paper for larger ones and every benchmark
only: []          # run just these experiments, which may include modules of your own
workers: null     # experiments at a time; by default one for each core, up to four
