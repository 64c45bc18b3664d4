"""Tabular Markov decision processes, from trajectories or a weighted model."""
