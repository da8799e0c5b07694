"""Results as tables, plots, a web page and terminal output."""
