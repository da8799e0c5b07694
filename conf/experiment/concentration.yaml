# Matrix Chernoff and Bernstein bounds, and their sample sizes, against simulation.
dimension: 8
terms: 400      # in each random sum
trials: 20000   # sums simulated for each instance
