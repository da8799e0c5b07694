# Enclose points in the least ellipsoid, and keep a few that touch it.
# With input=TABLE, each row is a point, and the answer is ellipsoid.csv and contacts.csv.
defaults:
  - /reader@read: table
  - _self_

epsilon: 0.5      # a smaller one keeps more points, and gives a body nearer to their hull
max_work: 600     # refuse a run above this many rough seconds

# With an input:
symmetric: false  # let each row stand for itself and its negative

# Without one; the sphere is also run as a symmetric set:
families: [sphere, skewed, cube, flat]
dimensions: [4, 10, 20]
count: 700        # points
traced_steps: 600 # steps that are recorded and replayed exactly, or 0 for none
