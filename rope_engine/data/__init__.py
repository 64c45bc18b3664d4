"""From a typed table to coded arrays, read the way one request asks."""
