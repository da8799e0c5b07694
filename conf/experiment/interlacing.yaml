# The toolkit of interlacing families: stability, convolutions, matchings, lifts and complex roots.
studies: [lemmas, stability, convolutions, matchings, family, ramanujan, complex_roots]
dimension: 4               # the size and number of a determinant's matrices, and a family's n
degree: 60                 # of the convolutions; complex roots stop at 63
matching_size: 50          # vertices of the graphs whose matchings are counted
graph_size: 400            # vertices of the Ramanujan graphs; lifts stop at or below it
graph_degrees: [3, 4, 7]
