"""The Python side of the page's worker. It exists only in the browser."""
