# False statements and corrupted answers, each of which the checkers must refute.
groups: [misstatements, corruptions]
modules: []   # experiments of your own, whose witnesses declare corruptions
