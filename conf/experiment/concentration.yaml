# Test the matrix Chernoff and Bernstein bounds by simulation.
dimension: 8    # of the matrices
terms: 400      # in each random sum
trials: 20000   # sums simulated for each instance
