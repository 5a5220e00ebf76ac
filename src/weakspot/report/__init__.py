"""Results as words, tables, files, plots and a page."""
