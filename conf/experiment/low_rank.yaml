# The lemmas behind column selection: norms of projections, and means of Gaussian sketches.
k: 5                    # the rank of the approximations
oversampling: [4, 10]   # p, at least 2: a sketch has k + p columns
rounds: [0, 1, 2]       # q: the power scheme sketches (A A*)^q A
rows: 40                # of the matrices that are sketched
columns: 60
draws: 1000             # of a Gaussian matrix, for the means of its norms
trials: 60              # of the power scheme, for its mean error
