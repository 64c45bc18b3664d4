"""The doubts about a log of stays, whichever estimator reads it."""
