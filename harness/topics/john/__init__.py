"""John's ellipsoid, and bodies with few contact points."""
