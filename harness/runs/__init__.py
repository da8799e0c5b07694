"""One run, several runs, the folder that they write, and checking it again."""
