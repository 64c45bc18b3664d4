"""Contextual bandits: one decision for each row."""
