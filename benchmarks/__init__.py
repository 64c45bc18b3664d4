"""Measurements too long for the tests. See docs/measurements/."""
