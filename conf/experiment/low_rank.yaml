# Check the lemmas behind column selection.
k: 5                    # the rank of the approximations
oversampling: [4, 10]   # p, at least 2: the matrix A is multiplied by k + p random vectors
rounds: [0, 1, 2]       # q: the power scheme then multiplies by A A* this many times
rows: 40                # of A
columns: 60
draws: 1000             # of a Gaussian matrix, for the means of its norms
trials: 60              # of the power scheme, for its mean error
