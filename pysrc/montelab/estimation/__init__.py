"""Estimators, one method a file, and the statistics that they share."""
