"""John's ellipsoid, and bodies with few contact points (Srivastava 2010, chapter 5)."""
