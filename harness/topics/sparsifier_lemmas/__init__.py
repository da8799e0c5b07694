"""The lemmas that the proofs of the sparsification theorems are made of."""
