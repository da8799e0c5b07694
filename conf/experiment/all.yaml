# Every experiment, with one report whose first screen is the table of theorems.
preset: standard  # about two minutes on two cores; or quick, or paper for larger sizes
only: []          # run just these experiments, which may include modules of your own
workers: null     # experiments at a time; by default one for each core, up to four
