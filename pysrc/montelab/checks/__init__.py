"""What looks for reasons not to trust a run."""
