# John's ellipsoid, and a nearby body with few contact points; with input=TABLE, of your own points.
defaults:
  - /reader@read: table
  - _self_

epsilon: 0.5      # the slack in each theorem
max_work: 600     # refuse a run above this many rough seconds

# With an input:
symmetric: false  # let each row stand for itself and its negative

# Without one, where the sphere is also run as a symmetric set:
families: [sphere, skewed, cube, flat]
dimensions: [4, 10, 20]
count: 700        # points
traced_steps: 600 # steps of the process that are replayed exactly, or 0 for none
