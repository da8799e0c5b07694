# Test the checker: it must refute false bounds and corrupted answers.
groups: [misstatements, corruptions]
modules: []   # experiments of your own, whose corruptions are tried too
