"""The barrier method without dense matrices, for graphs of any size. Internal.

The barriers serve only to find the directions in which L_H is too small or too large beside L_G.
Here two blocks of random vectors, filtered towards the two ends of the spectrum, find them
(`ends`). Each round reweights H's edges by their voltages in the two blocks, and adds the edges
that help most (`process`, `growth`). Weights that double precision cannot hold together are taken
in bands (`bands`). At one common weight, a round exchanges edges instead (`exchange`). Memory is
O(m + nk) for blocks of k vectors, and nothing is guaranteed.
"""
