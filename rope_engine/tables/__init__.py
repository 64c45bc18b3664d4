"""From bytes to a typed table, and from a typed table to coded arrays."""
