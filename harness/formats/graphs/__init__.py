"""Graph files. Each format's reader feeds one `Arcs`; `read.py` chooses among them."""
