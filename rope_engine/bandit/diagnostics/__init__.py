"""What a bandit log says for and against an answer: its warnings and doubts."""
