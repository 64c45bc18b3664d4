"""Request models, defined once for the library, the API and the command line."""
