"""The labs, one a file, and what they share."""
