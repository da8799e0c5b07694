"""What the checkers of every topic must reject."""
