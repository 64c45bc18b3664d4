"""SQL models and queries."""
