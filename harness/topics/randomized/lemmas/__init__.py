"""The lemmas behind the theorems on random matrices, proved on small instances."""
