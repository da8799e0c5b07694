# Check inequalities on eigenvalues and traces, on random matrices.
dimensions: [2, 3, 8, 20]
trials: 40   # for each dimension and kind of matrices; a quarter as many, up to 100, are proved
