"""Every topic's benchmark suites, and how time and memory scale."""
