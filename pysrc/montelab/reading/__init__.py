"""Numbers, ranges, lists, files and named families, read as people type them."""
