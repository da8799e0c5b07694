# Eigenvalue and trace inequalities on seeded matrices, as one table of claims.
dimensions: [2, 3, 8, 20]
trials: 40   # for each dimension and kind of matrices; a quarter as many, up to 100, are proved
