"""Estimates that keep their influences, the independent units behind them, and intervals."""

from rope_engine.inference.estimate import Bracketed, InfluenceEstimate
from rope_engine.inference.intervals import Interval
from rope_engine.inference.units import Units

__all__ = ["Bracketed", "InfluenceEstimate", "Interval", "Units"]
