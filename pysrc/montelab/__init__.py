"""Monte Lab."""
