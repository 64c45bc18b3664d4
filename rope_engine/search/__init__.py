"""The best small decision tree for a bandit, under a shift."""
