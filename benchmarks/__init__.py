"""Measurements too long for the tests. See docs/calibration.md and docs/performance.md."""
