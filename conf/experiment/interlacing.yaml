# Check the polynomial tools that the Kadison-Singer proof is built from.
studies: [lemmas, stability, convolutions, matchings, family, ramanujan, complex_roots]
dimension: 4               # of the matrices in lemmas, stability and family; up to 6
degree: 60                 # of the convolutions, up to 300; complex_roots stops at 63
matching_size: 50          # vertices, roughly, of the graphs in matchings; up to 100
graph_size: 400            # vertices of the Ramanujan graphs; lifts stop at or below it
graph_degrees: [3, 4, 7]   # of those graphs
